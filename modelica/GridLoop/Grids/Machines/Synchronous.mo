within GridLoop.Grids.Machines;
model Synchronous "Synchronous machine with a field winding and three dampers"
  extends Phasor.OnePort;
  extends Parts.Dispatch;
  extends Icons.Machine;
  parameter Units.PerUnit D(min = 0) = 0 "Damping power per deviation of the speed"
    annotation(Dialog(group = "Machine"));
  parameter Units.PerUnit Ra(min = 0) = 0.00285 "Stator resistance" annotation(Dialog(group = "Stator"));
  parameter Units.PerUnit Xl(min = 0) = 0.114 "Stator leakage reactance" annotation(Dialog(group = "Stator"));
  parameter Units.PerUnit Xd(min = 0) = 1.304 "Synchronous reactance, d axis" annotation(Dialog(group = "d axis"));
  parameter Units.PerUnit Xq(min = 0) = 0.474 "Synchronous reactance, q axis" annotation(Dialog(group = "q axis"));
  parameter Units.PerUnit Xd1(min = 0) = 0.218 "Transient reactance X'd" annotation(Dialog(group = "d axis"));
  parameter Units.PerUnit Xq1(min = 0) = 0.3725 "Transient reactance X'q; equal to Xq for salient poles"
    annotation(Dialog(group = "q axis"));
  parameter Units.PerUnit Xd2(min = 1e-6) = 0.2005 "Subtransient reactance X''d" annotation(Dialog(group = "d axis"));
  parameter Units.PerUnit Xq2(min = 1e-6) = 0.2424 "Subtransient reactance X''q" annotation(Dialog(group = "q axis"));
  parameter Units.Time Td1(min = 1e-6) = 7.17 "Transient open-circuit time constant T'd0"
    annotation(Dialog(group = "d axis"));
  parameter Units.Time Tq1(min = 1e-6) = 0.523 "Transient open-circuit time constant T'q0"
    annotation(Dialog(group = "q axis"));
  parameter Units.Time Td2(min = 1e-6) = 0.0301 "Subtransient open-circuit time constant T''d0"
    annotation(Dialog(group = "d axis"));
  parameter Units.Time Tq2(min = 1e-6) = 0.057 "Subtransient open-circuit time constant T''q0"
    annotation(Dialog(group = "q axis"));
  Interfaces.RealInput p_m(unit = "1") "Mechanical power"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput e_f(unit = "1") "Field voltage; 1 gives rated voltage without load"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput w(unit = "1", start = 1) "Speed"
    annotation(Placement(transformation(extent = {{100, 70}, {120, 90}})));
  Interfaces.RealOutput p_m0(unit = "1") "Mechanical power that the load flow needs"
    annotation(Placement(transformation(extent = {{100, 45}, {120, 65}})));
  Interfaces.RealOutput p_a(unit = "1") "Accelerating power"
    annotation(Placement(transformation(extent = {{100, 20}, {120, 40}})));
  Interfaces.RealOutput v_t(unit = "1") "Terminal voltage"
    annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));
  Interfaces.RealOutput e_f0(unit = "1") "Field voltage that the load flow needs"
    annotation(Placement(transformation(extent = {{100, -90}, {120, -70}})));
  Units.Angle delta "Angle of the q axis in the frame of the system";
  Units.PerUnit p_e "Air-gap power";
protected
  parameter Units.PerUnit p_start(fixed = false) "Initial air-gap power";
  parameter Units.PerUnit e_start(fixed = false) "Initial field voltage";
  parameter Units.PerUnit w_start = system.f_start/system.f0 "Initial speed";
  parameter Units.PerUnit base = S/system.S_base "Rated current in per unit of the system";
  parameter Units.PerUnit kd = (Xd2 - Xl)/(Xd1 - Xl) "Weight of the field in the subtransient voltage";
  parameter Units.PerUnit kq = (Xq2 - Xl)/(Xq1 - Xl) "Weight of the slow q damper in the subtransient voltage";
  Units.PerUnit eq1 "Transient voltage, q axis";
  Units.PerUnit ed1 "Transient voltage, d axis";
  Units.PerUnit psi_d "Flux of the d damper";
  Units.PerUnit psi_q "Flux of the fast q damper, with the sign of ed1";
  Units.PerUnit ud "Subtransient less terminal voltage, d axis";
  Units.PerUnit uq "Subtransient less terminal voltage, q axis";
  Units.PerUnit vd "Terminal voltage, d axis";
  Units.PerUnit vq "Terminal voltage, q axis";
  Units.PerUnit id "Stator current, d axis";
  Units.PerUnit iq "Stator current, q axis";
initial equation
  0 = if slack then terminal.vi else (p_out - P)/S;
  V = if slack then terminal.vr else v;
  delta = atan2(terminal.vi - (Ra*terminal.ii + Xq*terminal.ir)/base, terminal.vr - (Ra*terminal.ir - Xq*terminal.ii)/base);
  w = w_start;
  der(psi_d) = 0;
  der(psi_q) = 0;
  p_start = p_e;
  e_start = eq1 + (Xd - Xd1)*id;
equation
  assert(Xl < Xd2 and Xd2 <= Xd1 and Xd1 <= Xd, "The reactances must rise in the order Xl, Xd2, Xd1, Xd.");
  assert(Xl < Xq2 and Xq2 <= Xq1 and Xq1 <= Xq, "The reactances must rise in the order Xl, Xq2, Xq1, Xq.");
  der(delta) = system.w0*(w - system.w);
  2*H*w*der(w) = p_a - D*(w - w_start);
  Td1*der(eq1) = e_f - eq1 - (Xd - Xd1)*(id + (1 - kd)/(Xd1 - Xl)*Td2*der(psi_d));
  Tq1*der(ed1) = -ed1 + (Xq - Xq1)*(iq - (1 - kq)/(Xq1 - Xl)*Tq2*der(psi_q));
  Td2*der(psi_d) = eq1 - psi_d - (Xd1 - Xl)*id;
  Tq2*der(psi_q) = ed1 - psi_q + (Xq1 - Xl)*iq;
  vd = terminal.vr*sin(delta) - terminal.vi*cos(delta);
  vq = terminal.vr*cos(delta) + terminal.vi*sin(delta);
  ud = kq*ed1 + (1 - kq)*psi_q - vd;
  uq = kd*eq1 + (1 - kd)*psi_d - vq;
  id = (Ra*ud + Xq2*uq)/(Ra^2 + Xd2*Xq2);
  iq = (Ra*uq - Xd2*ud)/(Ra^2 + Xd2*Xq2);
  terminal.ir = -base*(id*sin(delta) + iq*cos(delta));
  terminal.ii = -base*(iq*sin(delta) - id*cos(delta));
  p_e = vd*id + vq*iq + Ra*(id^2 + iq^2);
  p_a = p_m - p_e;
  v_t = v;
  p_m0 = p_start;
  e_f0 = e_start;
  annotation(Documentation(info = "<html>
<p>The usual sixth-order model, without stator transients and without saturation:</p>
<pre>
2 H w dw/dt = p_m - p_e - D (w - w_start)
d(delta)/dt = w0 (w - system.w)
Td2 d(psi_d)/dt = eq1 - psi_d - (Xd1 - Xl) id
Td1 d(eq1)/dt = e_f - eq1 - (Xd - Xd1) (id + (1 - kd)/(Xd1 - Xl) Td2 d(psi_d)/dt)
vq = kd eq1 + (1 - kd) psi_d - Xd2 id - Ra iq,   kd = (Xd2 - Xl)/(Xd1 - Xl)
</pre>
<p>The q axis is alike, with no field voltage and the opposite sign of the current.</p>
<p>In the load flow the machine holds <code>V</code>, and either <code>P</code> or, as the slack, the angle 0. It has no limit on its reactive power there.
It stays at rest if <code>p_m</code> starts at <code>p_m0</code> and <code>e_f</code> at <code>e_f0</code>: without a governor or an exciter, connect those directly.</p>
</html>"));
end Synchronous;
