within GridLoop.Blocks;
block SampledPID "Sampled PID controller with moving limits and anti-windup"
  extends Interfaces.Sampled;
  parameter Units.PerUnit kp = 1 "Proportional gain" annotation(Dialog(group = "Gains"));
  parameter Units.Rate ki = 0 "Integral gain" annotation(Dialog(group = "Gains"));
  parameter Units.Time kd = 0 "Derivative gain" annotation(Dialog(group = "Gains"));
  parameter Units.Time T_d(min = 0) = 0.05 "Time constant of the derivative's filter"
    annotation(Dialog(group = "Gains"));
  parameter Real rate(unit = "", min = 0) = 1e9 "Fastest change of the output, in its unit per second"
    annotation(Dialog(group = "Limits"));
  Interfaces.RealInput u_set "Set point"
    annotation(Placement(transformation(extent = {{-140, 60}, {-100, 100}})));
  Interfaces.RealInput u_meas "Measurement"
    annotation(Placement(transformation(extent = {{-140, 20}, {-100, 60}})));
  Interfaces.RealInput u_ff(start = 0) "Feed-forward"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput y_min(start = -1e9) "Lower limit"
    annotation(Placement(transformation(extent = {{-140, -60}, {-100, -20}})));
  Interfaces.RealInput y_max(start = 1e9) "Upper limit"
    annotation(Placement(transformation(extent = {{-140, -100}, {-100, -60}})));
  Interfaces.RealOutput y "Control signal"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
protected
  discrete Real e(start = 0, fixed = true) "Error";
  discrete Real d(start = 0, fixed = true) "Derivative part";
  discrete Real x(start = 0, fixed = true) "Integral part";
  discrete Real v(start = 0, fixed = true) "Output before the limits";
  Boolean running(start = false, fixed = true) "True from the first sample on";
initial equation
  y = clamp(u_ff, y_min, y_max);
equation
  when sample(0, T) then
    e = u_set - u_meas;
    d = if pre(running) then (T_d*pre(d) + kd*(e - pre(e)))/(T_d + T) else 0;
    v = u_ff + kp*e + pre(x) + d;
    y = clamp(if pre(running) then clamp(v, pre(y) - rate*T, pre(y) + rate*T) else v, y_min, y_max);
    x = pre(x) + ki*T*e + y - v;
    running = true;
  end when;
  annotation(
    Icon(graphics = {Text(extent = {{-85, 35}, {85, -35}}, textString = "PID")}),
    Documentation(info = "<html>
<p>With the error <code>e = u_set - u_meas</code>, at each sample:</p>
<pre>
d(k) = (T_d d(k-1) + kd (e(k) - e(k-1)))/(T_d + T)
v(k) = u_ff + kp e(k) + x(k-1) + d(k)
y(k) = v(k), held within y(k-1) &plusmn; rate T and then within y_min and y_max
x(k) = x(k-1) + ki T e(k) + y(k) - v(k)
</pre>
<p>The integral <code>x</code> is by forward Euler. Its last term takes back whatever a limit cut off, so the output
leaves a limit as soon as the error turns. The rate limit does not act on the first sample.</p>
</html>"));
end SampledPID;
