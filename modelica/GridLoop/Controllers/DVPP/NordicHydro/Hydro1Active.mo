within GridLoop.Controllers.DVPP.NordicHydro;
block Hydro1Active "Matching control of the active power of hydro1 (model inverse)"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput f(unit = "Hz", start = 49.9) "Measured frequency"
    annotation(Placement(transformation(extent = {{-120, 70}, {-100, 90}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 49.9) "The frequency that asks for no response"
    annotation(Placement(transformation(extent = {{-120, 30}, {-100, 50}})));
  GridLoop.Interfaces.RealInput p_base(unit = "MW", start = 0) "The device's active power without the service"
    annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  GridLoop.Interfaces.RealInput p_min(unit = "MW", start = -1000000000) "Lowest set point"
    annotation(Placement(transformation(extent = {{-120, -50}, {-100, -30}})));
  GridLoop.Interfaces.RealInput p_max(unit = "MW", start = 1000000000) "Highest set point"
    annotation(Placement(transformation(extent = {{-120, -90}, {-100, -70}})));
  GridLoop.Interfaces.RealOutput p_set(unit = "MW") "Set point"
    annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
  GridLoop.Interfaces.RealOutput dp_desired(unit = "MW") "Change of the active power that is wanted of the device"
    annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));
protected
  constant GridLoop.Units.Time T = 0.02 "Sample period that the design is for";
  discrete Boolean started(start = false, fixed = true) "Whether there has been a sample";
  discrete Boolean switched(start = false, fixed = true) "At a start or a stop";
  final parameter GridLoop.Units.PerUnit keep = T_fade/(T_fade + 2*T) "What a lag keeps";
  discrete Real w(start = 0, fixed = true) "Change of the frequency";
  discrete Real w_start(start = 0, fixed = true) "What is still held back of a change that was there at the start";
  discrete Real w_start_new(start = 0, fixed = true) "What this sample adds to it";
  discrete Real w_start_ahead(start = 0, fixed = true) "Its first lag";
  constant Real A_r[3, 3] = {
    {-1.754202781, 0, 0},
    {0.4887145157, -0.4975083125, 0},
    {0.0002895640165, 0.05849591622, -0.0587889409}}
    "State matrix of the reference model";
  constant Real B_r[3] = {1.754202781, 0.008793796882, 3.460665837e-06} "Input vector of the reference model";
  constant Real C_r[3] = {199.1294118, -872.4622837, -1186.667128} "Output vector of the reference model";
  discrete Real x_r[3](each start = 0, each fixed = true) "States of the reference model";
  discrete Real forward "Part of the set point that is fed forward";
  discrete Real u_inverse(start = 0, fixed = true) "Set point that the inverse model asks for";
  constant Real A_i[3, 3] = {
    {-1.754202781, 0, 0},
    {0.4887145157, -0.4975083125, 0},
    {0.0002895640165, 0.05849591622, -0.0587889409}}
    "State matrix of the reference model over the device's";
  constant Real B_i[3] = {1.754202781, 0.008793796882, 3.460665837e-06} "Input vector of the reference model over the device's";
  constant Real C_i[3] = {-127.0592388, -580.7731691, -1116.608769} "Output vector of the reference model over the device's";
  constant Real D_i = -35.55882353 "Feedthrough of the reference model over the device's";
  discrete Real x_i[3](each start = 0, each fixed = true) "States of the reference model over the device's";
  discrete Real u_wanted(start = 0, fixed = true) "What the law adds to the set point, before the limits";
  discrete Real u(start = 0, fixed = true) "What it adds";
  discrete Real excess(start = 0, fixed = true) "What the limits take off";
initial equation
  dp_desired = 0;
  p_set = GridLoop.Blocks.clamp(p_base, p_min, p_max);
  forward = GridLoop.Blocks.clamp(p_base, p_min, p_max);
equation
  when sample(0, T) then
    started = true;
    switched = not pre(started);
    w_start_new = if pre(started) then 0 else f - f_ref;
    w_start_ahead = keep*(pre(w_start_ahead) + w_start_new);
    w_start = keep*(pre(w_start) + w_start_new) + (1 - keep)*w_start_ahead;
    w = f - f_ref - w_start;
    dp_desired = C_r*pre(x_r);
    x_r = pre(x_r) + T*(A_r*pre(x_r) + B_r*w);
    forward = GridLoop.Blocks.clamp(GridLoop.Blocks.clamp(p_base, p_min, p_max), p_min, p_max);
    u_inverse = C_i*pre(x_i) + D_i*w;
    x_i = pre(x_i) + T*(A_i*pre(x_i) + B_i*w);
    u_wanted = u_inverse;
    p_set = GridLoop.Blocks.clamp(forward + u_wanted, p_min, p_max);
    excess = forward + u_wanted - p_set;
    u = u_wanted - excess;
  end when;
  annotation(Documentation(info = "<html>
<p>With w the change of the frequency, the device is to follow its part m of the desired response:</p>
<pre>dp_desired = m T_des w
T_des = -3100*(1 + 6.5*s)/((1 + 17*s)*(1 + 2*s))
m = 0.6*(1 - 0.56*s)/(1 + 0.56*s)</pre>
<p>The design takes the device as (1 - 0.56*s)/((1 + 0.28*s)*(1 + 0.2*s)), with a delay of 0 s. The set point is the desired response through the inverse of the device, without feedback. It stays between p_min and p_max, which may move.</p>
<p>A change of p_base goes straight to the set point, within the limits. Any feedback acts only on what differs from the device's expected answer to it.</p>
<p>On that model the largest error over frequency, per largest response, is 0.0018.</p>
<p>Matrices are in delta form: a state x becomes x + T (A x + B u) at each sample.</p>
</html>"));
end Hydro1Active;
