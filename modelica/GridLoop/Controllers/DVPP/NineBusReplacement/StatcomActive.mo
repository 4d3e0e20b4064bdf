within GridLoop.Controllers.DVPP.NineBusReplacement;
block StatcomActive "Matching control of the active power of statcom (LPV H-infinity)"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput f(unit = "Hz", start = 50) "Measured frequency"
    annotation(Placement(transformation(extent = {{-120, 78}, {-100, 98}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 50) "The frequency that asks for no response"
    annotation(Placement(transformation(extent = {{-120, 52}, {-100, 72}})));
  GridLoop.Interfaces.RealInput p_base(unit = "MW", start = 0) "The device's active power without the service"
    annotation(Placement(transformation(extent = {{-120, 28}, {-100, 48}})));
  GridLoop.Interfaces.RealInput p(unit = "MW", start = 0) "The device's measured active power"
    annotation(Placement(transformation(extent = {{-120, 2}, {-100, 22}})));
  GridLoop.Interfaces.RealInput p_min(unit = "MW", start = -80) "Lowest set point"
    annotation(Placement(transformation(extent = {{-120, -22}, {-100, -2}})));
  GridLoop.Interfaces.RealInput p_max(unit = "MW", start = 80) "Highest set point"
    annotation(Placement(transformation(extent = {{-120, -48}, {-100, -28}})));
  GridLoop.Interfaces.RealInput mu_wind(unit = "1", start = 0.5692307692) "Share of wind"
    annotation(Placement(transformation(extent = {{-120, -72}, {-100, -52}})));
  GridLoop.Interfaces.RealInput mu_pv(unit = "1", start = 0.4307692308) "Share of pv"
    annotation(Placement(transformation(extent = {{-120, -98}, {-100, -78}})));
  GridLoop.Interfaces.RealOutput p_set(unit = "MW") "Set point"
    annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
  GridLoop.Interfaces.RealOutput dp_desired(unit = "MW") "Change of the active power that is wanted of the device"
    annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));
protected
  constant GridLoop.Units.Time T = 0.005 "Sample period that the design is for";
  discrete Boolean started(start = false, fixed = true) "Whether there has been a sample";
  discrete Boolean switched(start = false, fixed = true) "At a start or a stop";
  final parameter GridLoop.Units.PerUnit keep = T_fade/(T_fade + 2*T) "What a lag keeps";
  discrete Real w(start = 0, fixed = true) "Change of the frequency";
  discrete Real w_start(start = 0, fixed = true) "What is still held back of a change that was there at the start";
  discrete Real w_start_new(start = 0, fixed = true) "What this sample adds to it";
  discrete Real w_start_ahead(start = 0, fixed = true) "Its first lag";
  discrete Real share_wind(start = 0, fixed = true) "Share of wind, within the range of the design";
  discrete Real share_pv(start = 0, fixed = true) "Share of pv, within the range of the design";
  constant Real A_r[4, 4] = {
    {-4.938017594, 8.613683902e-18, 0, 0},
    {479.2022846, -11.97236034, 0, 0},
    {0, 0, -0.6655567891, 0},
    {0, 0, 0, -1.659741472}}
    "State matrix of the reference model";
  constant Real A_r_wind[4, 4] = {
    {0, 0, 0, 0},
    {0, 0, 0, 0},
    {26.64262738, 0, 0, 0},
    {0, 0, 0, 0}}
    "Change of A_r with the share of wind";
  constant Real A_r_pv[4, 4] = {
    {0, 0, 0, 0},
    {0, 0, 0, 0},
    {0, 0, 0, 0},
    {66.43972941, 0, 0, 0}}
    "Change of A_r with the share of pv";
  constant Real B_r[4] = {4.938017594, -990.0229925, 0, 0} "Input vector of the reference model";
  constant Real B_r_wind[4] = {0, 0, -55.03971705, 0} "Change of B_r with the share of wind";
  constant Real B_r_pv[4] = {0, 0, 0, -137.2553656} "Change of B_r with the share of pv";
  constant Real C_r[4] = {0, 1, -1, -1} "Output vector of the reference model";
  discrete Real x_r[4](each start = 0, each fixed = true) "States of the reference model";
  constant Real C_f[1, 2] = {
    {0, 1}}
    "Output matrix of the device, for its expected response";
  constant Real X_f[2] = {1, 1} "Its states at rest, per output";
  discrete Real x_f[2](each start = 0, each fixed = true) "Expected states of the device at the next sample";
  discrete Real x_now[2](each start = 0, each fixed = true) "The same at this sample";
  discrete Real surprise(start = 0, fixed = true) "Measured less expected response, when feedback starts or stops";
  discrete Real forward "Part of the set point that is fed forward";
  constant Real A_f[2, 2] = {
    {-78.69386806, 0},
    {3.881886866, -4.938017594}}
    "State matrix of the expected response";
  constant Real B_f[2] = {78.69386806, 1.056130728} "Its input vector";
  discrete Real dy[1](each start = 0, each fixed = true) "Measurements less what the feedforward explains";
  discrete Real e(start = 0, fixed = true) "Measured less desired response";
  constant Real K_x[2] = {-181.1929628, -67.53214127} "Gain on the device's states";
  constant Real K_x_wind[2] = {-8.407892401, 0.3682886797} "Change of K_x with the share of wind";
  constant Real K_x_pv[2] = {3.964517311, 6.655953277} "Change of K_x with the share of pv";
  constant Real S_x[2] = {-42.66666667, -42.66666667} "Steady value of the device's states, per w";
  constant Real S_x_wind[2] = {42.66666667, 42.66666667} "Change of S_x with the share of wind";
  constant Real S_x_pv[2] = {42.66666667, 42.66666667} "Change of S_x with the share of pv";
  constant Real K_u = -178.3718488 "Gain on the last set point";
  constant Real K_u_wind = 12.98723812 "Change of K_u with the share of wind";
  constant Real K_u_pv = 26.29162438 "Change of K_u with the share of pv";
  constant Real S_u = -42.66666667 "Steady value of the last set point, per w";
  constant Real S_u_wind = 42.66666667 "Change of S_u with the share of wind";
  constant Real S_u_pv = 42.66666667 "Change of S_u with the share of pv";
  constant Real K_r[4] = {31831.00919, -437.8807028, -376.7728824, -302.867641} "Gain on the reference model's states";
  constant Real K_r_wind[4] = {-625.5304602, 4.292071307, 3.073561032, 2.62819975} "Change of K_r with the share of wind";
  constant Real K_r_pv[4] = {-3105.755201, 32.07158044, 32.01415262, 23.63094134} "Change of K_r with the share of pv";
  constant Real S_r[4] = {1, -42.66666667, 0, 0} "Steady value of the reference model's states, per w";
  constant Real S_r_wind[4] = {0, 0, -42.66666667, 0} "Change of S_r with the share of wind";
  constant Real S_r_pv[4] = {0, 0, 0, -42.66666667} "Change of S_r with the share of pv";
  constant Real K_e = -506.9013641 "Gain on the integral of the error";
  constant Real K_e_wind = 2.630180337 "Change of K_e with the share of wind";
  constant Real K_e_pv = 37.7930653 "Change of K_e with the share of pv";
  discrete Real k_integral(start = 0, fixed = true) "Present gain on the integral of the error";
  discrete Real slope(start = 0, fixed = true) "Wanted rate of the set point";
  discrete Real u_wanted(start = 0, fixed = true) "What the law adds to the set point, before the limits";
  discrete Real u(start = 0, fixed = true) "What it adds";
  discrete Real excess(start = 0, fixed = true) "What the limits take off";
  discrete Real integral(start = 0, fixed = true) "Integral of the error; it rests while it would push further into a limit";
  constant Real A[2, 2] = {
    {-78.69386806, 0},
    {3.881886866, -4.938017594}}
    "State matrix of the device";
  constant Real B[2] = {78.69386806, 1.056130728} "Input vector of the device";
  constant Real C[1, 2] = {
    {0, 1}}
    "Output matrix of the device";
  constant Real L[2, 1] = {
    {1848.971241},
    {189.1828338}}
    "Gain of the observer";
  discrete Real x[2](each start = 0, each fixed = true) "Estimated states of the device";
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
    share_wind = GridLoop.Blocks.clamp(mu_wind, 0, 1);
    share_pv = GridLoop.Blocks.clamp(mu_pv, 0, 1);
    dp_desired = C_r*pre(x_r);
    x_r = pre(x_r) + T*((A_r + share_wind*A_r_wind + share_pv*A_r_pv)*pre(x_r) + (B_r + share_wind*B_r_wind + share_pv*B_r_pv)*w);
    surprise = if switched then p - (C_f[1, :]*pre(x_f)) else 0;
    x_now = pre(x_f) + X_f*surprise;
    forward = GridLoop.Blocks.clamp(GridLoop.Blocks.clamp(p_base, p_min, p_max), p_min, p_max);
    x_f = x_now + T*(A_f*x_now + B_f*(forward));
    dy = {p - (C_f[1, :]*x_now)};
    e = dy[1] - dp_desired;
    k_integral = K_e + share_wind*K_e_wind + share_pv*K_e_pv;
    slope = (K_x + share_wind*K_x_wind + share_pv*K_x_pv)*(pre(x) - (S_x + share_wind*S_x_wind + share_pv*S_x_pv)*w)
      + (K_u + share_wind*K_u_wind + share_pv*K_u_pv)*(pre(u) - (S_u + share_wind*S_u_wind + share_pv*S_u_pv)*w)
      + (K_r + share_wind*K_r_wind + share_pv*K_r_pv)*(pre(x_r) - (S_r + share_wind*S_r_wind + share_pv*S_r_pv)*w)
      + k_integral*pre(integral);
    u_wanted = pre(u) + T*slope;
    p_set = GridLoop.Blocks.clamp(forward + u_wanted, p_min, p_max);
    excess = forward + u_wanted - p_set;
    u = u_wanted - excess;
    integral = pre(integral) + (if excess*k_integral*e > 0 then 0 else T*e);
    x = pre(x) + T*(A*pre(x) + B*u + L*(dy - C*pre(x)));
  end when;
  annotation(Documentation(info = "<html>
<p>With w the change of the frequency, the device is to follow its part m of the desired response:</p>
<pre>dp_desired = m T_des w
T_des = -42.667*(1 + 0.39*s)/(1 + 0.2*s)
m = 1/(1 + 0.081*s) - mu_wind/(1 + 1.5*s) - mu_pv/(1 + 0.6*s)</pre>
<p>The design takes the device as 1/((1 + 0.2*s)*(1 + 0.01*s)), with a delay of 0 s. State feedback on the device, the last set point, the reference model and the integral of the error gives the rate of the set point. An observer estimates the device's states; it sees the set point after the limits. It stays between p_min and p_max, which may move.</p>
<p>A change of p_base goes straight to the set point, within the limits. Any feedback acts only on what differs from the device's expected answer to it.</p>
<p>On that model the largest error over frequency, per largest response, is 0.085 and the least distance of the Nyquist curve from -1 is 0.84.</p>
<p>Matrices are in delta form: a state x becomes x + T (A x + B u) at each sample.</p>
</html>"));
end StatcomActive;
