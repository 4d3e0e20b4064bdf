within GridLoop.Controllers.DVPP.GridForming;
block WindActive "Matching control of the frequency of wind (direct)"
  extends GridLoop.Icons.Controller;
  GridLoop.Interfaces.RealInput p(unit = "MW", start = 0) "Measured active power"
    annotation(Placement(transformation(extent = {{-120, 73}, {-100, 93}})));
  GridLoop.Interfaces.RealInput p_base(unit = "MW", start = 0) "Active power without the service"
    annotation(Placement(transformation(extent = {{-120, 40}, {-100, 60}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 50) "Frequency at that power"
    annotation(Placement(transformation(extent = {{-120, 7}, {-100, 27}})));
  GridLoop.Interfaces.RealInput f_min(unit = "Hz", start = 45) "Lowest set point"
    annotation(Placement(transformation(extent = {{-120, -27}, {-100, -7}})));
  GridLoop.Interfaces.RealInput f_max(unit = "Hz", start = 55) "Highest set point"
    annotation(Placement(transformation(extent = {{-120, -60}, {-100, -40}})));
  GridLoop.Interfaces.RealInput mu_wind(unit = "1", start = 0.5692307692) "Share of wind"
    annotation(Placement(transformation(extent = {{-120, -93}, {-100, -73}})));
  GridLoop.Interfaces.RealOutput f_set(unit = "Hz") "Set point"
    annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
  GridLoop.Interfaces.RealOutput df_desired(unit = "Hz") "Change of the frequency that is wanted of the device"
    annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));
protected
  constant GridLoop.Units.Time T = 0.002 "Sample period that the design is for";
  discrete Boolean started(start = false, fixed = true) "Whether there has been a sample";
  discrete Boolean switched(start = false, fixed = true) "At a start or a stop";
  discrete Real w(start = 0, fixed = true) "Change of the active power";
  discrete Real share_wind(start = 0, fixed = true) "Share of wind, within the range of the design";
  constant Real A_r[1, 1] = {
    {-0.6657789614}}
    "State matrix of the reference model";
  constant Real B_r_wind[1] = {0.6657789614} "Change of B_r with the share of wind";
  constant Real C_r[1] = {-31.53129161} "Output vector of the reference model";
  constant Real D_r_wind = -11.13537506 "Change of D_r with the share of wind";
  discrete Real x_r[1](each start = 0, each fixed = true) "States of the reference model";
  discrete Real forward "Part of the set point that is fed forward";
  discrete Real u_wanted(start = 0, fixed = true) "What the law adds to the set point, before the limits";
  discrete Real u(start = 0, fixed = true) "What it adds";
  discrete Real excess(start = 0, fixed = true) "What the limits take off";
initial equation
  df_desired = 0;
  f_set = GridLoop.Blocks.clamp(f_ref, f_min, f_max);
  forward = GridLoop.Blocks.clamp(f_ref, f_min, f_max);
equation
  when sample(0, T) then
    started = true;
    switched = not pre(started);
    w = p - p_base;
    share_wind = GridLoop.Blocks.clamp(mu_wind, 0.25, 0.75);
    df_desired = (w - C_r*pre(x_r))/(share_wind*D_r_wind);
    x_r = pre(x_r) + T*(A_r*pre(x_r) + share_wind*B_r_wind*df_desired);
    forward = GridLoop.Blocks.clamp(GridLoop.Blocks.clamp(f_ref, f_min, f_max), f_min, f_max);
    u_wanted = df_desired;
    f_set = GridLoop.Blocks.clamp(forward + u_wanted, f_min, f_max);
    excess = forward + u_wanted - f_set;
    u = u_wanted - excess;
  end when;
  annotation(Documentation(info = "<html>
<p>With w the change of the active power, the device is to follow its part m of the desired response:</p>
<pre>df_desired = w/(m T_des)
T_des = -42.667*(1 + 0.39*s)
m = mu_wind/(1 + 1.5*s)</pre>
<p>The design takes the device as 1, with a delay of 0 s. The set point is the desired response over the device's steady gain, without feedback. It stays between f_min and f_max, which may move.</p>
<p>A change of f_ref goes straight to the set point, within the limits. Any feedback acts only on what differs from the device's expected answer to it.</p>
<p>On that model the largest error over frequency, per largest response, is 2.</p>
<p>Matrices are in delta form: a state x becomes x + T (A x + B u) at each sample.</p>
</html>"));
end WindActive;
