package Plants "Three kinds of model that libraries are full of, written without a library"
  constant Real pi = 3.141592653589793;

  package Circuits
    connector Pin
      Real v(unit = "V");
      flow Real i(unit = "A");
    end Pin;

    partial model Branch
      Pin p, n;
      Real v(unit = "V") = p.v - n.v;
      Real i(unit = "A") = p.i;
    equation
      p.i + n.i = 0;
    end Branch;

    model Ground
      Pin p;
    equation
      p.v = 0;
    end Ground;

    model Resistor
      extends Branch;
      parameter Real R;
    equation
      v = R*i;
    end Resistor;

    model Capacitor
      extends Branch(v(start = 0, fixed = true));
      parameter Real C;
    equation
      C*der(v) = i;
    end Capacitor;

    model Phase "A sine voltage behind a resistance and an inductance"
      extends Branch(i(start = 0, fixed = true));
      parameter Real V = 325, f = 50, R = 0.05, L = 2e-4, angle;
    equation
      v = V*sin(2*pi*f*time + angle) + R*i + L*der(i);
    end Phase;

    model Choke
      extends Branch(i(start = 0, fixed = true));
      parameter Real L;
    equation
      L*der(i) = v;
    end Choke;

    model Diode "Ideal: s is the current while it conducts, and the voltage while it blocks"
      extends Branch;
      parameter Real R_on = 1e-4, G_off = 1e-4;
      Real s(start = -1);
      Boolean off(start = true) = s < 0;
    equation
      v = s*(if off then 1 else R_on);
      i = s*(if off then G_off else 1);
    end Diode;
  end Circuits;

  model Rectifier "A six-pulse bridge of ideal diodes; their leakage makes the line currents stiff"
    Circuits.Phase phase[3](angle = {0.3 - 2*pi*k/3 for k in 0:2});
    Circuits.Diode upper[3], lower[3];
    Circuits.Choke choke(L = 2e-3);
    Circuits.Capacitor link(C = 2e-3);
    Circuits.Resistor load(R = 15), earthing(R = 1e4);
    Circuits.Ground ground;
    output Real v_dc = link.v;
  equation
    for k in 1:3 loop
      connect(phase[k].n, ground.p);
      connect(phase[k].p, upper[k].p);
      connect(phase[k].p, lower[k].n);
      connect(upper[k].n, choke.p);
      connect(lower[k].p, link.n);
    end for;
    connect(choke.n, link.p);
    connect(link.p, load.p);
    connect(link.n, load.n);
    connect(link.n, earthing.p);
    connect(earthing.n, ground.p);
    annotation(experiment(StopTime = 1, Interval = 1e-4, Tolerance = 1e-6));
  end Rectifier;

  operator record Complex
    Real re, im;

    encapsulated operator function '0'
      import Plants.Complex;
      output Complex zero;
    algorithm
      zero := Complex(0, 0);
      annotation(Inline = true);
    end '0';

    encapsulated operator function '+'
      import Plants.Complex;
      input Complex a, b;
      output Complex c;
    algorithm
      c := Complex(a.re + b.re, a.im + b.im);
      annotation(Inline = true);
    end '+';

    encapsulated operator '-'
      import Plants.Complex;

      function negate
        input Complex a;
        output Complex c;
      algorithm
        c := Complex(-a.re, -a.im);
        annotation(Inline = true);
      end negate;

      function subtract
        input Complex a, b;
        output Complex c;
      algorithm
        c := Complex(a.re - b.re, a.im - b.im);
        annotation(Inline = true);
      end subtract;
    end '-';

    encapsulated operator function '*'
      import Plants.Complex;
      input Complex a, b;
      output Complex c;
    algorithm
      c := Complex(a.re*b.re - a.im*b.im, a.re*b.im + a.im*b.re);
      annotation(Inline = true);
    end '*';
  end Complex;

  package Phasors "All in per unit"
    connector Terminal
      Complex v(re(start = 1));
      flow Complex i;
    end Terminal;

    model Line
      parameter Real R, X;
      Terminal a, b;
    equation
      a.v - b.v = Complex(R, X)*a.i;
      a.i + b.i = Complex(0, 0);
    end Line;

    model InfiniteBus
      Terminal t;
    equation
      t.v = Complex(1, 0);
    end InfiniteBus;

    model Load "Of constant current, with a fault at its bus now and then"
      parameter Real P = 0.3, Q = 0.1, B_fault = 4, period = 15, duration = 0.1;
      Terminal t;
      Real V(start = 1) = sqrt(t.v.re^2 + t.v.im^2);
      discrete Real cleared(start = 0, fixed = true);
    equation
      when sample(5, period) then
        cleared = time + duration;
      end when;
      t.i = Complex(P/V, -Q/V - (if time < cleared then B_fault else 0))*t.v;
    end Load;

    model Machine "Two axes, with transient and subtransient windings"
      parameter Real H = 4, Xd = 1.8, Xq = 1.7, X1d = 0.3, X1q = 0.55, X2 = 0.25, Ra = 0.003;
      parameter Real T1d = 8, T1q = 0.4, T2d = 0.03, T2q = 0.05;
      input Real Efd, Pm;
      Terminal t;
      Real delta(start = 0.9, fixed = true), w(start = 0, fixed = true) "Speed less 1";
      Real E1q(start = 0.95, fixed = true), E1d(start = 0.45, fixed = true);
      Real E2q(start = 0.9, fixed = true), E2d(start = 0.57, fixed = true);
      Complex v "d + jq", i "Outward";
      Real V = sqrt(v.re^2 + v.im^2);
    equation
      v = Complex(sin(delta), cos(delta))*t.v;
      i = -Complex(sin(delta), cos(delta))*t.i;
      v = Complex(E2d, E2q) - Complex(Ra, X2)*i;
      der(delta) = 100*pi*w;
      2*H*der(w) = Pm/(1 + w) - E2d*i.re - E2q*i.im;
      T1d*der(E1q) = Efd - E1q - (Xd - X1d)*i.re;
      T1q*der(E1d) = (Xq - X1q)*i.im - E1d;
      T2d*der(E2q) = E1q - E2q - (X1d - X2)*i.re;
      T2q*der(E2d) = E1d - E2d + (X1q - X2)*i.im;
    end Machine;
  end Phasors;

  block Lag
    parameter Real T, y0 = 0;
    input Real u;
    Real y(start = y0, fixed = true);
  equation
    T*der(y) = u - y;
  end Lag;

  model Generator "A machine with a limited exciter, a stabiliser and a governor, through repeated faults"
    Phasors.Machine machine(Efd = if exciter.y > 5 then 5 elseif exciter.y < -4 then -4 else exciter.y, Pm = turbine.y);
    Phasors.Line transformer(R = 0.002, X = 0.12), line[2](each R = 0.04, X = {0.4, 0.6});
    Phasors.Load load;
    Phasors.InfiniteBus grid;
    Lag sensor(T = 0.02, y0 = 1, u = machine.V), exciter(T = 0.05, y0 = 2, u = 100*(1.04 - sensor.y + stabilising));
    Lag washout(T = 5, u = machine.w), lead(T = 0.03, u = 15*(machine.w - washout.y));
    Real stabilising = max(-0.1, min(0.1, lead.y + 5*(lead.u - lead.y)));
    Lag valve(T = 0.2, y0 = 0.8, u = 0.8 - machine.w/0.05), turbine(T = 2, y0 = 0.8, u = valve.y);
    output Real V = machine.V;
  equation
    connect(machine.t, transformer.a);
    connect(transformer.b, load.t);
    for k in 1:2 loop
      connect(line[k].a, load.t);
      connect(line[k].b, grid.t);
    end for;
    annotation(experiment(StopTime = 120, Interval = 0.01, Tolerance = 1e-6));
  end Generator;

  package Shafts
    connector Flange
      Real phi(unit = "rad");
      flow Real tau(unit = "N.m");
    end Flange;

    model Inertia
      parameter Real J;
      Flange a, b;
      Real phi = a.phi, w = der(phi);
    equation
      b.phi = phi;
      J*der(w) = a.tau + b.tau;
    end Inertia;

    model Gear "Rigid. With an eccentricity, its ratio varies over each turn"
      parameter Real ratio, eccentricity = 0;
      Flange a, b;
    equation
      a.phi = ratio*(b.phi + eccentricity*sin(b.phi));
      0 = ratio*(1 + eccentricity*cos(b.phi))*a.tau + b.tau;
    end Gear;

    model Shaft
      parameter Real c, d;
      Flange a, b;
      Real twist = b.phi - a.phi;
    equation
      b.tau = c*twist + d*der(twist);
      a.tau + b.tau = 0;
    end Shaft;

    model Torque
      input Real tau;
      Flange b;
    equation
      b.tau = -tau;
    end Torque;
  end Shafts;

  model DriveTrain "Of index 3: five inertias, rigidly geared into two groups, under speed control"
    Shafts.Inertia motor(J = 0.02), pinion(J = 0.1), crank(J = 2);
    Shafts.Inertia wheel(J = 0.6, phi(start = 0, fixed = true), w(start = 0, fixed = true));
    Shafts.Inertia drum(J = 5, phi(start = 0, fixed = true), w(start = 0, fixed = true));
    Shafts.Gear first(ratio = 3), second(ratio = 4, eccentricity = 0.05), third(ratio = 2);
    Shafts.Shaft shaft(c = 2e4, d = 4);
    Shafts.Torque drive(tau = converter.y), load(tau = -3*drum.w - 0.2*drum.w^3);
    Real error = 60*sin(0.2*pi*time) - motor.w, integral(start = 0, fixed = true);
    Lag converter(T = 0.005, u = 0.8*error + 3*integral);
    output Real twist = shaft.twist;
  equation
    der(integral) = error;
    connect(drive.b, motor.a);
    connect(motor.b, first.a);
    connect(first.b, pinion.a);
    connect(pinion.b, second.a);
    connect(second.b, wheel.a);
    connect(wheel.b, shaft.a);
    connect(shaft.b, crank.a);
    connect(crank.b, third.a);
    connect(third.b, drum.a);
    connect(drum.b, load.b);
    annotation(experiment(StopTime = 60, Interval = 0.005, Tolerance = 1e-6));
  end DriveTrain;
end Plants;
