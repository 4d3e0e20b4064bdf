within GridLoop.Controllers.DVPP.HybridPV;
block WindReactive "Matching control of the reactive power of wind (direct)"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput v(unit = "1", start = 1) "Measured voltage"
    annotation(Placement(transformation(extent = {{-120, 70}, {-100, 90}})));
  GridLoop.Interfaces.RealInput v_ref(unit = "1", start = 1) "The voltage that asks for no response"
    annotation(Placement(transformation(extent = {{-120, 30}, {-100, 50}})));
  GridLoop.Interfaces.RealInput q_base(unit = "Mvar", start = 0) "The device's reactive power without the service"
    annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  GridLoop.Interfaces.RealInput q_min(unit = "Mvar", start = -60) "Lowest set point"
    annotation(Placement(transformation(extent = {{-120, -50}, {-100, -30}})));
  GridLoop.Interfaces.RealInput q_max(unit = "Mvar", start = 60) "Highest set point"
    annotation(Placement(transformation(extent = {{-120, -90}, {-100, -70}})));
  GridLoop.Interfaces.RealOutput q_set(unit = "Mvar") "Set point"
    annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
  GridLoop.Interfaces.RealOutput dq_desired(unit = "Mvar") "Change of the reactive power that is wanted of the device"
    annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));
protected
  constant GridLoop.Units.Time T = 0.002 "Sample period that the design is for";
  discrete Boolean started(start = false, fixed = true) "Whether there has been a sample";
  discrete Boolean switched(start = false, fixed = true) "At a start or a stop";
  final parameter GridLoop.Units.PerUnit keep = T_fade/(T_fade + 2*T) "What a lag keeps";
  discrete Real w(start = 0, fixed = true) "Change of the voltage";
  discrete Real w_start(start = 0, fixed = true) "What is still held back of a change that was there at the start";
  discrete Real w_start_new(start = 0, fixed = true) "What this sample adds to it";
  discrete Real w_start_ahead(start = 0, fixed = true) "Its first lag";
  constant Real A_r[1, 1] = {
    {-12.19450997}}
    "State matrix of the reference model";
  constant Real B_r[1] = {12.19450997} "Input vector of the reference model";
  constant Real C_r[1] = {-2075.675676} "Output vector of the reference model";
  discrete Real x_r[1](each start = 0, each fixed = true) "States of the reference model";
  discrete Real forward "Part of the set point that is fed forward";
  discrete Real u_wanted(start = 0, fixed = true) "What the law adds to the set point, before the limits";
  discrete Real u(start = 0, fixed = true) "What it adds";
  discrete Real excess(start = 0, fixed = true) "What the limits take off";
initial equation
  dq_desired = 0;
  q_set = GridLoop.Blocks.clamp(q_base, q_min, q_max);
  forward = GridLoop.Blocks.clamp(q_base, q_min, q_max);
equation
  when sample(0, T) then
    started = true;
    switched = not pre(started);
    w_start_new = if pre(started) then 0 else v - v_ref;
    w_start_ahead = keep*(pre(w_start_ahead) + w_start_new);
    w_start = keep*(pre(w_start) + w_start_new) + (1 - keep)*w_start_ahead;
    w = v - v_ref - w_start;
    dq_desired = C_r*pre(x_r);
    x_r = pre(x_r) + T*(A_r*pre(x_r) + B_r*w);
    forward = GridLoop.Blocks.clamp(GridLoop.Blocks.clamp(q_base, q_min, q_max), q_min, q_max);
    u_wanted = dq_desired;
    q_set = GridLoop.Blocks.clamp(forward + u_wanted, q_min, q_max);
    excess = forward + u_wanted - q_set;
    u = u_wanted - excess;
  end when;
  annotation(Documentation(info = "<html>
<p>With w the change of the voltage, the device is to follow its part m of the desired response:</p>
<pre>dq_desired = m T_des w
T_des = -6400
m = 0.32432/(1 + 0.081*s)</pre>
<p>The design takes the device as 1, with a delay of 0 s. The set point is the desired response over the device's steady gain, without feedback. It stays between q_min and q_max, which may move.</p>
<p>A change of q_base goes straight to the set point, within the limits. Any feedback acts only on what differs from the device's expected answer to it.</p>
<p>On that model the largest error over frequency, per largest response, is 0.025.</p>
<p>Matrices are in delta form: a state x becomes x + T (A x + B u) at each sample.</p>
</html>"));
end WindReactive;
