within GridLoop.Converters;
model GridFollowing "Current-controlled converter with a phase-locked loop and a current limit"
  extends Grids.Phasor.OnePort;
  extends Icons.Converter;
  parameter Units.ApparentPower_MVA S(min = 1e-9) = 50 "Rating" annotation(Dialog(group = "Rating"));
  parameter Units.PerUnit i_max(min = 0) = 1.3 "Current limit" annotation(Dialog(group = "Current control"));
  parameter Boolean reactive_first = true "At the limit, the active current yields; otherwise the reactive one (assumed)"
    annotation(Dialog(group = "Current control"));
  parameter Units.Time T(min = 1e-6) = 0.01 "Lag of the closed current loop (assumed)"
    annotation(Dialog(group = "Current control"));
  parameter Units.Rate kp(min = 0) = 150 "Proportional gain of the PLL" annotation(Dialog(group = "PLL"));
  parameter Units.AngularAcceleration ki(min = 0) = 1700 "Integral gain of the PLL" annotation(Dialog(group = "PLL"));
  Interfaces.RealInput p_set(unit = "MW", start = 0) "Active power to feed in"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput q_set(unit = "Mvar", start = 0) "Reactive power to feed in"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput p(unit = "MW") "Active power into the network"
    annotation(Placement(transformation(extent = {{100, 70}, {120, 90}})));
  Interfaces.RealOutput q(unit = "Mvar") "Reactive power into the network"
    annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
  Interfaces.RealOutput f(unit = "Hz") "Frequency of the PLL"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
  Units.Angle angle "Angle of the PLL in the frame of the system";
  Units.PerUnit i "Current, in per unit of the rating";
protected
  constant Units.PerUnit v_least = 0.01 "Keeps the set points of the current finite in a short circuit";
  Units.AngularFrequency slip "Integral part of the PLL";
  Units.PerUnit vq "Voltage across the axis of the PLL";
  Units.PerUnit ip_wanted = p_set/(S*max(v, v_least)) "Active current before the limit";
  Units.PerUnit iq_wanted = q_set/(S*max(v, v_least)) "Reactive current before the limit";
  Units.PerUnit first = Blocks.clamp(if reactive_first then iq_wanted else ip_wanted, -i_max, i_max) "Current that has priority";
  Units.PerUnit room = sqrt(max(i_max^2 - first^2, 1e-12)) "What it leaves for the other";
  Units.PerUnit ip_set = if reactive_first then Blocks.clamp(ip_wanted, -room, room) else first "Set point of the active current";
  Units.PerUnit iq_set = if reactive_first then first else Blocks.clamp(iq_wanted, -room, room) "Set point of the reactive current";
  Units.PerUnit ip "Active current";
  Units.PerUnit iq "Reactive current, positive when it raises the voltage";
initial equation
  angle = atan2(terminal.vi, terminal.vr);
  slip = system.w0*(system.f_start/system.f0 - 1);
  ip = ip_set;
  iq = iq_set;
equation
  vq = terminal.vi*cos(angle) - terminal.vr*sin(angle);
  der(slip) = ki*vq;
  f = system.f0*(1 + (slip + kp*vq)/system.w0);
  der(angle) = slip + kp*vq + system.w0*(1 - system.w);
  T*der(ip) = ip_set - ip;
  T*der(iq) = iq_set - iq;
  terminal.ir = -S/system.S_base*(ip*cos(angle) + iq*sin(angle));
  terminal.ii = -S/system.S_base*(ip*sin(angle) - iq*cos(angle));
  i = sqrt(ip^2 + iq^2 + 1e-20);
  p = p_out;
  q = q_out;
  annotation(
    Icon(graphics = {Text(extent = {{-90, -65}, {90, -95}}, textString = "following")}),
    Documentation(info = "<html>
<pre>
vq = v sin(angle of the voltage - angle)
2 &pi; (f - f0) = (kp + ki/s) vq
ip = p_set/(S v)/(1 + T s),   iq = q_set/(S v)/(1 + T s)
current = (ip - j iq) exp(j angle)
</pre>
<p>The set points of the currents are held within a circle of radius <code>i_max</code>. The converter is lossless and starts at rest, locked to its bus.
It has no energy of its own: take <code>p_set</code> from one of the <a href=\"modelica://GridLoop.Plants.Sources\">Sources</a>. Something else in its island must form the voltage.</p>
<p>Source of the gains and the limit: the <a href=\"modelica://GridLoop.Grids.NineBus\">nine-bus system</a>.</p>
</html>"));
end GridFollowing;
