package Rig "Small systems whose linear models are known in closed form"
  block Pendulum "Driven by a torque; at rest where sin(angle) = u"
    parameter Real angle0 = 0;
    input Real u(start = 0);
    output Real y;
    Real angle(start = angle0, fixed = true);
    Real speed(start = 0, fixed = true);
  equation
    der(angle) = speed;
    der(speed) = u - sin(angle) - 0.5*speed;
    y = angle^2 + 2*angle + 3*u;
  end Pendulum;

  block Lag "k/(tau s + 1) behind a limit, with a meter that nothing reads"
    parameter Real k = 2;
    parameter Real tau = 0.5;
    parameter Real top = 1e6;
    input Real u(start = 0);
    output Real y(start = 0, fixed = true);
    Real energy(start = 0, fixed = true);
  equation
    tau*der(y) = k*min(u, top) - y;
    der(energy) = y;
  end Lag;

  block Tank "Nonlinear, with a start value that an importer may set"
    input Real u(start = 2);
    output Real y;
    Real x(start = 1, fixed = true);
  equation
    der(x) = u - x^3;
    y = x^2;
  end Tank;

  block Sum "y = a - k b"
    parameter Real k = 1;
    input Real a(start = 0);
    input Real b(start = 0);
    output Real y;
  equation
    y = a - k*b;
  end Sum;

  block PI "kp + ki T z/(z - 1), within a limit"
    parameter Real T = 0.1;
    parameter Real top = 1e6;
    input Real r(start = 0);
    input Real y(start = 0);
    output Real u(start = 0, fixed = true);
    discrete Real e(start = 0, fixed = true);
    discrete Real integral(start = 0, fixed = true);
  equation
    when sample(0, T) then
      e = r - y;
      integral = pre(integral) + T*e;
      u = min(0.4*e + 1.5*integral, top);
    end when;
  end PI;

  block Hybrid "A sampled gain around an integrator, and twice the input from just before each sample"
    input Real u(start = 0);
    output Real x(start = 0, fixed = true);
    output Real earlier(start = 0, fixed = true);
    discrete Real v(start = 0, fixed = true);
    Integer count(start = 0, fixed = true);
    Real seen = 2*u;
  equation
    der(x) = v;
    when sample(0, 0.1) then
      v = 3*(u - x);
      earlier = pre(seen);
      count = pre(count) + 1;
    end when;
  end Hybrid;

  block Late "A lag behind a dead time"
    input Real u(start = 0);
    output Real y(start = 0, fixed = true);
  equation
    0.5*der(y) = delay(u, 0.3) - y;
  end Late;

  block Arrays "Two inputs and two outputs"
    input Real u[2](each start = 0);
    output Real y[2](each start = 0, each fixed = true);
  equation
    der(y) = {{-1, 2}, {0, -3}}*y + {{1, 0}, {4, 5}}*u;
  end Arrays;

  block Battery "A converter lag behind a source lag, in kW, with its current"
    input Real p_set(unit = "kW", start = 10);
    output Real p(unit = "kW", start = 10, fixed = true);
    output Real source(unit = "kW", start = 0, fixed = true);
    output Real strain(unit = "kW");
  equation
    0.4*der(source) = min(p_set, 100) - source;
    0.05*der(p) = source - p;
    strain = source - p;
  end Battery;
end Rig;
