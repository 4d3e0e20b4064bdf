within GridLoop.Controllers.DVPP.GridForming;
block BatteryActive "Matching control of the frequency of battery (direct)"
  extends GridLoop.Icons.Controller;
  GridLoop.Interfaces.RealInput p(unit = "MW", start = 0) "Measured active power"
    annotation(Placement(transformation(extent = {{-120, 76}, {-100, 96}})));
  GridLoop.Interfaces.RealInput p_base(unit = "MW", start = 0) "Active power without the service"
    annotation(Placement(transformation(extent = {{-120, 47}, {-100, 67}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 50) "Frequency at that power"
    annotation(Placement(transformation(extent = {{-120, 19}, {-100, 39}})));
  GridLoop.Interfaces.RealInput f_min(unit = "Hz", start = 45) "Lowest set point"
    annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  GridLoop.Interfaces.RealInput f_max(unit = "Hz", start = 55) "Highest set point"
    annotation(Placement(transformation(extent = {{-120, -39}, {-100, -19}})));
  GridLoop.Interfaces.RealInput mu_wind(unit = "1", start = 0.5692307692) "Share of wind"
    annotation(Placement(transformation(extent = {{-120, -67}, {-100, -47}})));
  GridLoop.Interfaces.RealInput mu_pv(unit = "1", start = 0.4307692308) "Share of pv"
    annotation(Placement(transformation(extent = {{-120, -96}, {-100, -76}})));
  GridLoop.Interfaces.RealOutput f_set(unit = "Hz") "Set point"
    annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
  GridLoop.Interfaces.RealOutput df_desired(unit = "Hz") "Change of the frequency that is wanted of the device"
    annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));
protected
  constant GridLoop.Units.Time T = 0.002 "Sample period that the design is for";
  discrete Boolean started(start = false, fixed = true) "Whether there has been a sample";
  discrete Boolean switched(start = false, fixed = true) "At a start or a stop";
  discrete Real w(start = 0, fixed = true) "Change of the active power";
  discrete Real scaling(start = 0, fixed = true) "Factor that keeps the sum of the shares";
  discrete Real share_wind(start = 0, fixed = true) "Share of wind, within the range of the design";
  discrete Real share_pv(start = 0, fixed = true) "Share of pv, within the range of the design";
  constant Real A_r[3, 3] = {
    {-500, 0, 0},
    {0, -0.6657789614, 0},
    {0, 0, -1.661129568}}
    "State matrix of the reference model";
  constant Real B_r[3] = {500, 0, 0} "Input vector of the reference model";
  constant Real B_r_wind[3] = {0, 0.6657789614, 0} "Change of B_r with the share of wind";
  constant Real B_r_pv[3] = {0, 0, 1.661129568} "Change of B_r with the share of pv";
  constant Real C_r[3] = {8320, 31.53129161, 14.88372093} "Output vector of the reference model";
  constant Real D_r = -8362.666667 "Feedthrough of the reference model";
  constant Real D_r_wind = 11.13537506 "Change of D_r with the share of wind";
  constant Real D_r_pv = 27.78294574 "Change of D_r with the share of pv";
  discrete Real x_r[3](each start = 0, each fixed = true) "States of the reference model";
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
    scaling = 1/max(GridLoop.Blocks.clamp(mu_wind, 0.25, 0.75) + GridLoop.Blocks.clamp(mu_pv, 0.25, 0.75), 1e-9);
    share_wind = scaling*GridLoop.Blocks.clamp(mu_wind, 0.25, 0.75);
    share_pv = scaling*GridLoop.Blocks.clamp(mu_pv, 0.25, 0.75);
    df_desired = (w - C_r*pre(x_r))/(D_r + share_wind*D_r_wind + share_pv*D_r_pv);
    x_r = pre(x_r) + T*(A_r*pre(x_r) + (B_r + share_wind*B_r_wind + share_pv*B_r_pv)*df_desired);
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
m = 1 - mu_wind/(1 + 1.5*s) - mu_pv/(1 + 0.6*s)</pre>
<p>The design takes the device as 1, with a delay of 0 s. The set point is the desired response over the device's steady gain, without feedback. It stays between f_min and f_max, which may move.</p>
<p>A change of f_ref goes straight to the set point, within the limits. Any feedback acts only on what differs from the device's expected answer to it.</p>
<p>Matrices are in delta form: a state x becomes x + T (A x + B u) at each sample.</p>
</html>"));
end BatteryActive;
