within GridLoop.Converters;
model GridForming "Voltage source of a given frequency, with limits on its current and its power"
  extends Grids.Phasor.OnePort;
  extends Icons.Converter;
  parameter Units.ApparentPower_MVA S(min = 1e-9) = 50 "Rating" annotation(Dialog(group = "Rating"));
  parameter Boolean slack = false "Hold V and the angle 0 in the load flow, and give the power that balances it"
    annotation(Dialog(group = "Load flow"));
  parameter Units.Power_MW P = 0 "Initial active power, unless it is the slack" annotation(Dialog(group = "Load flow"));
  parameter Units.PerUnit V(min = 0) = 1 "Initial voltage, if it is the slack" annotation(Dialog(group = "Load flow"));
  parameter Units.PerUnit R(min = 0) = 0.01 "Virtual resistance (assumed)" annotation(Dialog(group = "Voltage source"));
  parameter Units.PerUnit X(min = 1e-6) = 0.15 "Reactance of the filter, the transformer and the control (assumed)"
    annotation(Dialog(group = "Voltage source"));
  parameter Units.PerUnit i_max(min = 1e-6) = 1.3 "Current limit" annotation(Dialog(group = "Limits"));
  parameter Units.Time T_q(min = 1e-6) = 0.3 "Lag of the reactive power on a stiff bus (assumed)"
    annotation(Dialog(group = "Voltage source"));
  parameter Units.PerUnit k_limit(min = 0) = 0.05 "Fall of the frequency per power beyond its limit (assumed)"
    annotation(Dialog(group = "Limits"));
  parameter Units.Time T_limit(min = 1e-6) = 0.05 "Reset time of that limiter (assumed)"
    annotation(Dialog(group = "Limits"));
  input Units.Power_MW p_min = -S*i_max "Least that its source can give, which may vary with time"
    annotation(Dialog(group = "Limits"));
  input Units.Power_MW p_max = S*i_max "Most that its source can give, which may vary with time"
    annotation(Dialog(group = "Limits"));
  Interfaces.RealInput f_set(unit = "Hz", start = system.f_start) "Frequency to impose"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput q_set(unit = "Mvar", start = 0) "Reactive power to feed in; the slack adds that of the load flow"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput p(unit = "MW") "Active power into the network"
    annotation(Placement(transformation(extent = {{100, 70}, {120, 90}})));
  Interfaces.RealOutput q(unit = "Mvar") "Reactive power into the network"
    annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
  Interfaces.RealOutput f(unit = "Hz") "Frequency of the inner voltage"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
  Units.Angle angle "Angle of the inner voltage in the frame of the system";
  Units.PerUnit e(start = 1) "Magnitude of the inner voltage";
  Units.PerUnit i "Current, in per unit of the rating";
protected
  parameter Units.ReactivePower_Mvar q_start(fixed = false, start = 0) "Reactive power that the load flow asks of the slack";
  Units.PerUnit ur = e*cos(angle) - terminal.vr "Inner less terminal voltage, real part";
  Units.PerUnit ui = e*sin(angle) - terminal.vi "Inner less terminal voltage, imaginary part";
  Units.PerUnit ir_free(start = 0) = (R*ur + X*ui)/(R^2 + X^2) "Current before the limit, real part";
  Units.PerUnit ii_free(start = 0) = (R*ui - X*ur)/(R^2 + X^2) "Current before the limit, imaginary part";
  Units.PerUnit p_free = terminal.vr*ir_free + terminal.vi*ii_free "Active power of that current";
  Units.PerUnit q_free = terminal.vi*ir_free - terminal.vr*ii_free "Reactive power of that current";
  Units.PerUnit passed = i_max/sqrt(max(ir_free^2 + ii_free^2, i_max^2)) "Part of it that the limit lets pass";
  Units.PerUnit relief "Frequency that the power limiter takes off";
  Units.PerUnit reset(start = 0, fixed = true) "Integral part of that limiter";
initial equation
  0 = if slack then terminal.vi else p_free - P/S;
  0 = if slack then terminal.vr - V else q_start/S;
  der(e) = 0;
equation
  terminal.ir = -S/system.S_base*passed*ir_free;
  terminal.ii = -S/system.S_base*passed*ii_free;
  relief = Blocks.clamp(0,
    reset + k_limit*(p_free - min(p_max/S, v*i_max)),
    reset + k_limit*(p_free - max(p_min/S, -v*i_max)));
  T_limit*der(reset) = relief - reset;
  f = f_set - system.f0*relief;
  der(angle) = system.w0*(f/system.f0 - system.w);
  T_q*der(e) = X*((q_start + q_set)/S - q_free);
  i = passed*sqrt(ir_free^2 + ii_free^2 + 1e-20);
  p = p_out;
  q = q_out;
  annotation(
    Icon(graphics = {Text(extent = {{-90, -65}, {90, -95}}, textString = "forming")}),
    Documentation(info = "<html>
<pre>
current = (e exp(j angle) - terminal voltage)/(R + j X), shortened to i_max
d(angle)/dt = 2 &pi; f_set, in the frame of the system
T_q de/dt = X (q_set - q)/S
</pre>
<p>It needs no other source in its island. Close two loops around it: <code>p</code> to <code>f_set</code>, such as a droop or a forming controller from
<code>gridloop design</code>, and the voltage to <code>q_set</code>. Without the second, nothing holds an island's voltage for longer than <code>T_q</code>.</p>
<p>The current limit acts at once and keeps the current's angle. If the active power passes <code>p_min</code>, <code>p_max</code> or what <code>i_max</code> can carry, a PI
limiter shifts the frequency until it is back, so the converter stays in step. It and the loop of <code>e</code> read the current before its limit, so
neither winds up in a fault.</p>
<p>The converter is lossless and has no DC link: for the few tens of milliseconds that the limiter needs, it gives more than <code>p_max</code>.
It starts at rest if <code>f_set</code> starts at <code>system.f_start</code> and its load flow is within its limits.</p>
</html>"));
end GridForming;
