within GridLoop.Controllers.DVPP.NineBusHydro;
block BatteryActive "Matching control of the active power of battery (H-infinity)"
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
  GridLoop.Interfaces.RealInput p_min(unit = "MW", start = -50) "Lowest set point"
    annotation(Placement(transformation(extent = {{-120, -60}, {-100, -40}})));
  GridLoop.Interfaces.RealInput p_max(unit = "MW", start = 50) "Highest set point"
    annotation(Placement(transformation(extent = {{-120, -93}, {-100, -73}})));
  GridLoop.Interfaces.RealOutput p_set(unit = "MW") "Set point"
    annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
  GridLoop.Interfaces.RealOutput dp_desired(unit = "MW") "Change of the active power that is wanted of the device"
    annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));
protected
  constant GridLoop.Units.Time T = 0.01 "Sample period that the design is for";
  discrete Boolean started(start = false, fixed = true) "Whether there has been a sample";
  discrete Boolean switched(start = false, fixed = true) "At a start or a stop";
  final parameter GridLoop.Units.PerUnit keep = T_fade/(T_fade + 2*T) "What a lag keeps";
  discrete Real w(start = 0, fixed = true) "Change of the frequency";
  discrete Real w_start(start = 0, fixed = true) "What is still held back of a change that was there at the start";
  discrete Real w_start_new(start = 0, fixed = true) "What this sample adds to it";
  discrete Real w_start_ahead(start = 0, fixed = true) "Its first lag";
  constant Real A_r[5, 5] = {
    {-4.87705755, 0, 0, 0, 0},
    {4.756147123, -4.87705755, 0, 0, 0},
    {0.1189036781, 4.756147123, -4.87705755, 0, 0},
    {0.0007986722212, 0.04804067456, 1.931283254, -1.980132669, 0},
    {3.179690393e-08, 2.553952041e-06, 0.0001542612649, 0.01563221082, -0.01578905815}}
    "State matrix of the reference model";
  constant Real B_r[5] = {4.87705755, 0.1209104274, 0.002006749362, 1.006880941e-05, 3.197781139e-10}
    "Input vector of the reference model";
  constant Real C_r[5] = {0, -26.31717459, -151.8459377, 22.72353634, 155.4395759} "Output vector of the reference model";
  discrete Real x_r[5](each start = 0, each fixed = true) "States of the reference model";
  constant Real C_f[1, 2] = {
    {0, 1}}
    "Output matrix of the device, for its expected response";
  constant Real X_f[2] = {1, 1} "Its states at rest, per output";
  discrete Real x_f[2](each start = 0, each fixed = true) "Expected states of the device at the next sample";
  discrete Real x_now[2](each start = 0, each fixed = true) "The same at this sample";
  discrete Real surprise(start = 0, fixed = true) "Measured less expected response, when feedback starts or stops";
  discrete Real forward "Part of the set point that is fed forward";
  constant Real A_f[2, 2] = {
    {-63.21205588, 0},
    {3.07026307, -4.87705755}}
    "State matrix of the expected response";
  constant Real B_f[2] = {63.21205588, 1.80679448} "Its input vector";
  discrete Real dy[1](each start = 0, each fixed = true) "Measurements less what the feedforward explains";
  discrete Real e(start = 0, fixed = true) "Measured less desired response";
  constant Real K_x[2] = {-90.89586394, -1054.795776} "Gain on the device's states";
  constant Real K_u = -92.50058771 "Gain on the last set point";
  constant Real K_r[5] = {-5655.682332, -54518.82623, -158494.2143, 26519.64397, 192370.9463}
    "Gain on the reference model's states";
  constant Real S_r[5] = {1, 1, 1, 1, 1} "Steady value of the reference model's states, per w";
  constant Real K_e = -2823.97108 "Gain on the integral of the error";
  discrete Real k_integral(start = 0, fixed = true) "Present gain on the integral of the error";
  discrete Real slope(start = 0, fixed = true) "Wanted rate of the set point";
  discrete Real u_wanted(start = 0, fixed = true) "What the law adds to the set point, before the limits";
  discrete Real u(start = 0, fixed = true) "What it adds";
  discrete Real excess(start = 0, fixed = true) "What the limits take off";
  discrete Real integral(start = 0, fixed = true) "Integral of the error; it rests while it would push further into a limit";
  constant Real A[2, 2] = {
    {-63.21205588, 0},
    {3.07026307, -4.87705755}}
    "State matrix of the device";
  constant Real B[2] = {63.21205588, 1.80679448} "Input vector of the device";
  constant Real C[1, 2] = {
    {0, 1}}
    "Output matrix of the device";
  constant Real L[2, 1] = {
    {666.9837575},
    {138.4539084}}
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
    dp_desired = C_r*pre(x_r);
    x_r = pre(x_r) + T*(A_r*pre(x_r) + B_r*w);
    surprise = if switched then p - (C_f[1, :]*pre(x_f)) else 0;
    x_now = pre(x_f) + X_f*surprise;
    forward = GridLoop.Blocks.clamp(GridLoop.Blocks.clamp(p_base, p_min, p_max), p_min, p_max);
    x_f = x_now + T*(A_f*x_now + B_f*(forward));
    dy = {p - (C_f[1, :]*x_now)};
    e = dy[1] - dp_desired;
    k_integral = K_e;
    slope = K_x*pre(x)
      + K_u*pre(u)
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
T_des = -166.67/(1 + 0.2*s)
m = 59.63*s*(1 + 0.57215*s)*(1 + 0.029311*s)/((1 + 63.33*s)*(1 + 0.5*s)*(1 + 0.2*s)^2)</pre>
<p>The design takes the device as 1/((1 + 0.2*s)*(1 + 0.01*s)), with a delay of 0 s. State feedback on the device, the last set point, the reference model and the integral of the error gives the rate of the set point. An observer estimates the device's states; it sees the set point after the limits. It stays between p_min and p_max, which may move.</p>
<p>A change of p_base goes straight to the set point, within the limits. Any feedback acts only on what differs from the device's expected answer to it.</p>
<p>On that model the largest error over frequency, per largest response, is 0.00014 and the least distance of the Nyquist curve from -1 is 0.66.</p>
<p>Matrices are in delta form: a state x becomes x + T (A x + B u) at each sample.</p>
</html>"));
end BatteryActive;
