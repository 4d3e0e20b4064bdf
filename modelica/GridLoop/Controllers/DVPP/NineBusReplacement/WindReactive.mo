within GridLoop.Controllers.DVPP.NineBusReplacement;
block WindReactive "Matching control of the reactive power of wind (H-infinity)"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput v(unit = "1", start = 1) "Measured voltage"
    annotation(Placement(transformation(extent = {{-120, 73}, {-100, 93}})));
  GridLoop.Interfaces.RealInput v_ref(unit = "1", start = 1) "The voltage that asks for no response"
    annotation(Placement(transformation(extent = {{-120, 40}, {-100, 60}})));
  GridLoop.Interfaces.RealInput q_base(unit = "Mvar", start = 0) "The device's reactive power without the service"
    annotation(Placement(transformation(extent = {{-120, 7}, {-100, 27}})));
  GridLoop.Interfaces.RealInput q(unit = "Mvar", start = 0) "The device's measured reactive power"
    annotation(Placement(transformation(extent = {{-120, -27}, {-100, -7}})));
  GridLoop.Interfaces.RealInput q_min(unit = "Mvar", start = -60) "Lowest set point"
    annotation(Placement(transformation(extent = {{-120, -60}, {-100, -40}})));
  GridLoop.Interfaces.RealInput q_max(unit = "Mvar", start = 60) "Highest set point"
    annotation(Placement(transformation(extent = {{-120, -93}, {-100, -73}})));
  GridLoop.Interfaces.RealOutput q_set(unit = "Mvar") "Set point"
    annotation(Placement(transformation(extent = {{100, 40}, {120, 60}})));
  GridLoop.Interfaces.RealOutput dq_desired(unit = "Mvar") "Change of the reactive power that is wanted of the device"
    annotation(Placement(transformation(extent = {{100, -60}, {120, -40}})));
protected
  constant GridLoop.Units.Time T = 0.005 "Sample period that the design is for";
  discrete Boolean started(start = false, fixed = true) "Whether there has been a sample";
  discrete Boolean switched(start = false, fixed = true) "At a start or a stop";
  final parameter GridLoop.Units.PerUnit keep = T_fade/(T_fade + 2*T) "What a lag keeps";
  discrete Real w(start = 0, fixed = true) "Change of the voltage";
  discrete Real w_start(start = 0, fixed = true) "What is still held back of a change that was there at the start";
  discrete Real w_start_new(start = 0, fixed = true) "What this sample adds to it";
  discrete Real w_start_ahead(start = 0, fixed = true) "Its first lag";
  constant Real A_r[2, 2] = {
    {-11.97236034, 0},
    {4.788082038, -4.938017594}}
    "State matrix of the reference model";
  constant Real B_r[2] = {11.97236034, 0.1499355567} "Input vector of the reference model";
  constant Real C_r[2] = {0, -2075.675676} "Output vector of the reference model";
  discrete Real x_r[2](each start = 0, each fixed = true) "States of the reference model";
  constant Real C_f[1, 1] = {
    {1}}
    "Output matrix of the device, for its expected response";
  constant Real X_f[1] = {1} "Its states at rest, per output";
  discrete Real x_f[1](each start = 0, each fixed = true) "Expected states of the device at the next sample";
  discrete Real x_now[1](each start = 0, each fixed = true) "The same at this sample";
  discrete Real surprise(start = 0, fixed = true) "Measured less expected response, when feedback starts or stops";
  discrete Real forward "Part of the set point that is fed forward";
  constant Real A_f[1, 1] = {
    {-78.69386806}}
    "State matrix of the expected response";
  constant Real B_f[1] = {78.69386806} "Its input vector";
  discrete Real dy[1](each start = 0, each fixed = true) "Measurements less what the feedforward explains";
  discrete Real e(start = 0, fixed = true) "Measured less desired response";
  constant Real M[1, 1] = {
    {1}}
    "The device's states from its measurements";
  discrete Real x[1](each start = 0, each fixed = true) "States of the device";
  constant Real K_x[1] = {45.64779749} "Gain on the device's states";
  constant Real S_x[1] = {-2075.675676} "Steady value of the device's states, per w";
  constant Real K_u = -199.4294371 "Gain on the last set point";
  constant Real S_u = -2075.675676 "Steady value of the last set point, per w";
  constant Real K_r[2] = {-25262.31116, -293127.8627} "Gain on the reference model's states";
  constant Real S_r[2] = {1, 1} "Steady value of the reference model's states, per w";
  constant Real K_e = -368.447514 "Gain on the integral of the error";
  discrete Real k_integral(start = 0, fixed = true) "Present gain on the integral of the error";
  discrete Real slope(start = 0, fixed = true) "Wanted rate of the set point";
  discrete Real u_wanted(start = 0, fixed = true) "What the law adds to the set point, before the limits";
  discrete Real u(start = 0, fixed = true) "What it adds";
  discrete Real excess(start = 0, fixed = true) "What the limits take off";
  discrete Real integral(start = 0, fixed = true) "Integral of the error; it rests while it would push further into a limit";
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
    surprise = if switched then q - (C_f[1, :]*pre(x_f)) else 0;
    x_now = pre(x_f) + X_f*surprise;
    forward = GridLoop.Blocks.clamp(GridLoop.Blocks.clamp(q_base, q_min, q_max), q_min, q_max);
    x_f = x_now + T*(A_f*x_now + B_f*(forward));
    dy = {q - (C_f[1, :]*x_now)};
    e = dy[1] - dq_desired;
    x = M*dy;
    k_integral = K_e;
    slope = K_x*(x - S_x*w)
      + K_u*(pre(u) - S_u*w)
      + K_r*(pre(x_r) - S_r*w)
      + k_integral*pre(integral);
    u_wanted = pre(u) + T*slope;
    q_set = GridLoop.Blocks.clamp(forward + u_wanted, q_min, q_max);
    excess = forward + u_wanted - q_set;
    u = u_wanted - excess;
    integral = pre(integral) + (if excess*k_integral*e > 0 then 0 else T*e);
  end when;
  annotation(Documentation(info = "<html>
<p>With w the change of the voltage, the device is to follow its part m of the desired response:</p>
<pre>dq_desired = m T_des w
T_des = -6400/(1 + 0.2*s)
m = 0.32432/(1 + 0.081*s)</pre>
<p>The design takes the device as 1/(1 + 0.01*s), with a delay of 0 s. State feedback on the device, the last set point, the reference model and the integral of the error gives the rate of the set point. It stays between q_min and q_max, which may move.</p>
<p>A change of q_base goes straight to the set point, within the limits. Any feedback acts only on what differs from the device's expected answer to it.</p>
<p>On that model the largest error over frequency, per largest response, is 0.00017 and the least distance of the Nyquist curve from -1 is 0.75.</p>
<p>Matrices are in delta form: a state x becomes x + T (A x + B u) at each sample.</p>
</html>"));
end WindReactive;
