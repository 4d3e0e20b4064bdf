within GridLoop.Controllers.DVPP.CloudyDay;
block WindActive "Matching control of the active power of wind (LPV H-infinity)"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput f(unit = "Hz", start = 50) "Measured frequency"
    annotation(Placement(transformation(extent = {{-120, 76}, {-100, 96}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 50) "The frequency that asks for no response"
    annotation(Placement(transformation(extent = {{-120, 47}, {-100, 67}})));
  GridLoop.Interfaces.RealInput p_base(unit = "MW", start = 0) "The device's active power without the service"
    annotation(Placement(transformation(extent = {{-120, 19}, {-100, 39}})));
  GridLoop.Interfaces.RealInput p(unit = "MW", start = 0) "The device's measured active power"
    annotation(Placement(transformation(extent = {{-120, -10}, {-100, 10}})));
  GridLoop.Interfaces.RealInput p_min(unit = "MW", start = -1000000000) "Lowest set point"
    annotation(Placement(transformation(extent = {{-120, -39}, {-100, -19}})));
  GridLoop.Interfaces.RealInput p_max(unit = "MW", start = 1000000000) "Highest set point"
    annotation(Placement(transformation(extent = {{-120, -67}, {-100, -47}})));
  GridLoop.Interfaces.RealInput mu_wind(unit = "1", start = 0.5692307692) "Share of wind"
    annotation(Placement(transformation(extent = {{-120, -96}, {-100, -76}})));
  GridLoop.Interfaces.RealOutput p_set(unit = "MW") "Set point"
    annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
  GridLoop.Interfaces.RealOutput dp_desired(unit = "MW") "Change of the active power that is wanted of the device"
    annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));
protected
  constant GridLoop.Units.Time T = 0.05 "Sample period that the design is for";
  discrete Boolean started(start = false, fixed = true) "Whether there has been a sample";
  discrete Boolean switched(start = false, fixed = true) "At a start or a stop";
  final parameter GridLoop.Units.PerUnit keep = T_fade/(T_fade + 2*T) "What a lag keeps";
  discrete Real w(start = 0, fixed = true) "Change of the frequency";
  discrete Real w_start(start = 0, fixed = true) "What is still held back of a change that was there at the start";
  discrete Real w_start_new(start = 0, fixed = true) "What this sample adds to it";
  discrete Real w_start_ahead(start = 0, fixed = true) "Its first lag";
  discrete Real share_wind(start = 0, fixed = true) "Share of wind, within the range of the design";
  constant Real A_r[2, 2] = {
    {-4.423984339, 0},
    {0, -0.6556779904}}
    "State matrix of the reference model";
  constant Real A_r_wind[2, 2] = {
    {0, -1.623321204e-17},
    {23.49877189, 0}}
    "Change of A_r with the share of wind";
  constant Real B_r[2] = {4.423984339, 0} "Input vector of the reference model";
  constant Real B_r_wind[2] = {0, -51.47436615} "Change of B_r with the share of wind";
  constant Real C_r[2] = {0, 1} "Output vector of the reference model";
  discrete Real x_r[2](each start = 0, each fixed = true) "States of the reference model";
  discrete Real base(start = 0, fixed = true) "Set point that gives the base";
  constant Real C_f[1, 1] = {
    {1}}
    "Output matrix of the device, for its expected response";
  constant Real X_f[1] = {1} "Its states at rest, per output";
  discrete Real x_f[1](each start = 0, each fixed = true) "Expected states of the device at the next sample";
  discrete Real x_now[1](each start = 0, each fixed = true) "The same at this sample";
  discrete Real surprise(start = 0, fixed = true) "Measured less expected response, when feedback starts or stops";
  discrete Real forward "Part of the set point that is fed forward";
  constant Real A_f[1, 1] = {
    {-0.6556779904}}
    "State matrix of the expected response";
  constant Real B_f[1] = {0.6556779904} "Its input vector";
  discrete Real dy[1](each start = 0, each fixed = true) "Measurements less what the feedforward explains";
  discrete Real e(start = 0, fixed = true) "Measured less desired response";
  constant Real M[1, 1] = {
    {1}}
    "The device's states from its measurements";
  discrete Real x[1](each start = 0, each fixed = true) "States of the device";
  constant Real K_x[1] = {-246.2548871} "Gain on the device's states";
  constant Real K_x_wind[1] = {-18.69989192} "Change of K_x with the share of wind";
  constant Real S_x_wind[1] = {-42.66666667} "Change of S_x with the share of wind";
  constant Real K_u = -16.53243578 "Gain on the last set point";
  constant Real K_u_wind = -1.551194329 "Change of K_u with the share of wind";
  constant Real S_u_wind = -42.66666667 "Change of S_u with the share of wind";
  constant Real K_r[2] = {-7.478516681, 246.4023931} "Gain on the reference model's states";
  constant Real K_r_wind[2] = {620.277289, 18.33634287} "Change of K_r with the share of wind";
  constant Real S_r[2] = {1, 0} "Steady value of the reference model's states, per w";
  constant Real S_r_wind[2] = {0, -42.66666667} "Change of S_r with the share of wind";
  constant Real K_e = -503.667093 "Gain on the integral of the error";
  constant Real K_e_wind = -36.26894174 "Change of K_e with the share of wind";
  discrete Real k_integral(start = 0, fixed = true) "Present gain on the integral of the error";
  discrete Real slope(start = 0, fixed = true) "Wanted rate of the set point";
  discrete Real u_wanted(start = 0, fixed = true) "What the law adds to the set point, before the limits";
  discrete Real u(start = 0, fixed = true) "What it adds";
  discrete Real excess(start = 0, fixed = true) "What the limits take off";
  discrete Real integral(start = 0, fixed = true) "Integral of the error; it rests while it would push further into a limit";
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
    dp_desired = C_r*pre(x_r);
    x_r = pre(x_r) + T*((A_r + share_wind*A_r_wind)*pre(x_r) + (B_r + share_wind*B_r_wind)*w);
    base = GridLoop.Blocks.clamp(p_base, p_min, p_max);
    surprise = if switched then p - (p_base) - (C_f[1, :]*pre(x_f)) else 0;
    x_now = pre(x_f) + X_f*surprise;
    forward = GridLoop.Blocks.clamp(base, p_min, p_max);
    x_f = x_now + T*(A_f*x_now + B_f*(forward - base));
    dy = {p - (p_base) - (C_f[1, :]*x_now)};
    e = dy[1] - dp_desired;
    x = M*dy;
    k_integral = K_e + share_wind*K_e_wind;
    slope = (K_x + share_wind*K_x_wind)*(x - share_wind*S_x_wind*w)
      + (K_u + share_wind*K_u_wind)*(pre(u) - share_wind*S_u_wind*w)
      + (K_r + share_wind*K_r_wind)*(pre(x_r) - (S_r + share_wind*S_r_wind)*w)
      + k_integral*pre(integral);
    u_wanted = pre(u) + T*slope;
    p_set = GridLoop.Blocks.clamp(forward + u_wanted, p_min, p_max);
    excess = forward + u_wanted - p_set;
    u = u_wanted - excess;
    integral = pre(integral) + (if excess*k_integral*e > 0 then 0 else T*e);
  end when;
  annotation(Documentation(info = "<html>
<p>With w the change of the frequency, the device is to follow its part m of the desired response:</p>
<pre>dp_desired = m T_des w
T_des = -42.667*(1 + 0.39*s)/(1 + 0.2*s)
m = mu_wind/(1 + 1.5*s)</pre>
<p>The design takes the device as 1/(1 + 1.5*s), with a delay of 0 s. State feedback on the device, the last set point, the reference model and the integral of the error gives the rate of the set point. It stays between p_min and p_max, which may move.</p>
<p>The output is to follow p_base without lag, so that should drift and not step.</p>
<p>On that model the largest error over frequency, per largest response, is 0.009 and the least distance of the Nyquist curve from -1 is 0.77.</p>
<p>Matrices are in delta form: a state x becomes x + T (A x + B u) at each sample.</p>
</html>"));
end WindActive;
