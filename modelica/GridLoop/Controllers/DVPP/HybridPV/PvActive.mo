within GridLoop.Controllers.DVPP.HybridPV;
block PvActive "Matching control of the active power of pv (H-infinity)"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput f(unit = "Hz", start = 50) "Measured frequency"
    annotation(Placement(transformation(extent = {{-120, 73}, {-100, 93}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 50) "The frequency that asks for no response"
    annotation(Placement(transformation(extent = {{-120, 40}, {-100, 60}})));
  GridLoop.Interfaces.RealInput p_base(unit = "MW", start = 0) "The device's active power without the service"
    annotation(Placement(transformation(extent = {{-120, 7}, {-100, 27}})));
  GridLoop.Interfaces.RealInput p(unit = "MW", start = 0) "The device's measured active power"
    annotation(Placement(transformation(extent = {{-120, -27}, {-100, -7}})));
  GridLoop.Interfaces.RealInput p_min(unit = "MW", start = -18.7) "Lowest set point"
    annotation(Placement(transformation(extent = {{-120, -60}, {-100, -40}})));
  GridLoop.Interfaces.RealInput p_max(unit = "MW", start = 9.3) "Highest set point"
    annotation(Placement(transformation(extent = {{-120, -93}, {-100, -73}})));
  GridLoop.Interfaces.RealOutput p_set(unit = "MW") "Set point"
    annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
  GridLoop.Interfaces.RealOutput dp_desired(unit = "MW") "Change of the active power that is wanted of the device"
    annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));
protected
  constant GridLoop.Units.Time T = 0.002 "Sample period that the design is for";
  discrete Boolean started(start = false, fixed = true) "Whether there has been a sample";
  discrete Boolean switched(start = false, fixed = true) "At a start or a stop";
  final parameter GridLoop.Units.PerUnit keep = T_fade/(T_fade + 2*T) "What a lag keeps";
  discrete Real w(start = 0, fixed = true) "Change of the frequency";
  discrete Real w_start(start = 0, fixed = true) "What is still held back of a change that was there at the start";
  discrete Real w_start_new(start = 0, fixed = true) "What this sample adds to it";
  discrete Real w_start_ahead(start = 0, fixed = true) "Its first lag";
  constant Real A_r[1, 1] = {
    {-1.663891973}}
    "State matrix of the reference model";
  constant Real B_r[1] = {1.663891973} "Input vector of the reference model";
  constant Real C_r[1] = {-6.432820513} "Output vector of the reference model";
  constant Real D_r = -11.94666667 "Feedthrough of the reference model";
  discrete Real x_r[1](each start = 0, each fixed = true) "States of the reference model";
  constant Real C_f[1, 2] = {
    {0, 1}}
    "Output matrix of the device, for its expected response";
  constant Real X_f[2] = {1, 1} "Its states at rest, per output";
  discrete Real x_f[2](each start = 0, each fixed = true) "Expected states of the device at the next sample";
  discrete Real x_now[2](each start = 0, each fixed = true) "The same at this sample";
  discrete Real surprise(start = 0, fixed = true) "Measured less expected response, when feedback starts or stops";
  discrete Real forward "Part of the set point that is fed forward";
  constant Real A_f[2, 2] = {
    {-90.63462346, 0},
    {1.5079785, -1.663891973}}
    "State matrix of the expected response";
  constant Real B_f[2] = {90.63462346, 0.1559134729} "Its input vector";
  discrete Real dy[1](each start = 0, each fixed = true) "Measurements less what the feedforward explains";
  discrete Real e(start = 0, fixed = true) "Measured less desired response";
  constant Real K_x[2] = {-242.975993, -1208.450444} "Gain on the device's states";
  constant Real S_x[2] = {-18.37948718, -18.37948718} "Steady value of the device's states, per w";
  constant Real K_u = -211.4947345 "Gain on the last set point";
  constant Real S_u = -18.37948718 "Steady value of the last set point, per w";
  constant Real K_r[1] = {-7766.901831} "Gain on the reference model's states";
  constant Real S_r[1] = {1} "Steady value of the reference model's states, per w";
  constant Real K_e = -1883.158106 "Gain on the integral of the error";
  discrete Real k_integral(start = 0, fixed = true) "Present gain on the integral of the error";
  discrete Real slope(start = 0, fixed = true) "Wanted rate of the set point";
  discrete Real u_wanted(start = 0, fixed = true) "What the law adds to the set point, before the limits";
  discrete Real u(start = 0, fixed = true) "What it adds";
  discrete Real excess(start = 0, fixed = true) "What the limits take off";
  discrete Real integral(start = 0, fixed = true) "Integral of the error; it rests while it would push further into a limit";
  constant Real A[2, 2] = {
    {-90.63462346, 0},
    {1.5079785, -1.663891973}}
    "State matrix of the device";
  constant Real B[2] = {90.63462346, 0.1559134729} "Input vector of the device";
  constant Real C[1, 2] = {
    {0, 1}}
    "Output matrix of the device";
  constant Real L[2, 1] = {
    {2586.497938},
    {104.9970848}}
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
    dp_desired = C_r*pre(x_r) + D_r*w;
    x_r = pre(x_r) + T*(A_r*pre(x_r) + B_r*w);
    surprise = if switched then p - (C_f[1, :]*pre(x_f)) else 0;
    x_now = pre(x_f) + X_f*surprise;
    forward = GridLoop.Blocks.clamp(GridLoop.Blocks.clamp(p_base, p_min, p_max), p_min, p_max);
    x_f = x_now + T*(A_f*x_now + B_f*(forward));
    dy = {p - (C_f[1, :]*x_now)};
    e = dy[1] - dp_desired;
    k_integral = K_e;
    slope = K_x*(pre(x) - S_x*w)
      + K_u*(pre(u) - S_u*w)
      + K_r*(pre(x_r) - S_r*w)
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
T_des = -42.667*(1 + 0.39*s)
m = 0.43077/(1 + 0.6*s)</pre>
<p>The design takes the device as 1/((1 + 0.6*s)*(1 + 0.01*s)), with a delay of 0 s. State feedback on the device, the last set point, the reference model and the integral of the error gives the rate of the set point. An observer estimates the device's states; it sees the set point after the limits. It stays between p_min and p_max, which may move.</p>
<p>A change of p_base goes straight to the set point, within the limits. Any feedback acts only on what differs from the device's expected answer to it.</p>
<p>On that model the largest error over frequency, per largest response, is 0.68 and the least distance of the Nyquist curve from -1 is 0.9.</p>
<p>Matrices are in delta form: a state x becomes x + T (A x + B u) at each sample.</p>
</html>"));
end PvActive;
