within GridLoop.Controllers.DVPP.NordicIdeal;
block Controller "The matching controllers of all devices in one block"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput f(unit = "Hz", start = 49.9) "Measured frequency"
    annotation(Placement(transformation(extent = {{-119, 82}, {-101, 100}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 49.9) "The frequency that asks for no response"
    annotation(Placement(transformation(extent = {{-119, 64}, {-101, 82}})));
  GridLoop.Interfaces.RealInput ideal1_p_base(unit = "MW", start = 0) "The device's active power without the service (ideal1)"
    annotation(Placement(transformation(extent = {{-119, 46}, {-101, 64}})));
  GridLoop.Interfaces.RealInput ideal1_p_min(unit = "MW", start = -1000000000) "Lowest set point (ideal1)"
    annotation(Placement(transformation(extent = {{-119, 27}, {-101, 45}})));
  GridLoop.Interfaces.RealInput ideal1_p_max(unit = "MW", start = 1000000000) "Highest set point (ideal1)"
    annotation(Placement(transformation(extent = {{-119, 9}, {-101, 27}})));
  GridLoop.Interfaces.RealOutput ideal1_p_set(unit = "MW") "Set point (ideal1)"
    annotation(Placement(transformation(extent = {{100, 76}, {120, 96}})));
  GridLoop.Interfaces.RealOutput ideal1_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (ideal1)"
    annotation(Placement(transformation(extent = {{100, 47}, {120, 67}})));
  GridLoop.Interfaces.RealInput ideal2_p_base(unit = "MW", start = 0) "The device's active power without the service (ideal2)"
    annotation(Placement(transformation(extent = {{-119, -9}, {-101, 9}})));
  GridLoop.Interfaces.RealInput ideal2_p_min(unit = "MW", start = -1000000000) "Lowest set point (ideal2)"
    annotation(Placement(transformation(extent = {{-119, -27}, {-101, -9}})));
  GridLoop.Interfaces.RealInput ideal2_p_max(unit = "MW", start = 1000000000) "Highest set point (ideal2)"
    annotation(Placement(transformation(extent = {{-119, -45}, {-101, -27}})));
  GridLoop.Interfaces.RealOutput ideal2_p_set(unit = "MW") "Set point (ideal2)"
    annotation(Placement(transformation(extent = {{100, 19}, {120, 39}})));
  GridLoop.Interfaces.RealOutput ideal2_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (ideal2)"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  GridLoop.Interfaces.RealInput ideal3_p_base(unit = "MW", start = 0) "The device's active power without the service (ideal3)"
    annotation(Placement(transformation(extent = {{-119, -64}, {-101, -46}})));
  GridLoop.Interfaces.RealInput ideal3_p_min(unit = "MW", start = -1000000000) "Lowest set point (ideal3)"
    annotation(Placement(transformation(extent = {{-119, -82}, {-101, -64}})));
  GridLoop.Interfaces.RealInput ideal3_p_max(unit = "MW", start = 1000000000) "Highest set point (ideal3)"
    annotation(Placement(transformation(extent = {{-119, -100}, {-101, -82}})));
  GridLoop.Interfaces.RealOutput ideal3_p_set(unit = "MW") "Set point (ideal3)"
    annotation(Placement(transformation(extent = {{100, -39}, {120, -19}})));
  GridLoop.Interfaces.RealOutput ideal3_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (ideal3)"
    annotation(Placement(transformation(extent = {{100, -67}, {120, -47}})));
  GridLoop.Interfaces.RealOutput dp_desired(unit = "MW") "Change of the active power that is wanted of the whole plant"
    annotation(Placement(transformation(extent = {{100, -96}, {120, -76}})));
  Ideal1Active ideal1_active(T_fade = T_fade) "Matching control of the active power of ideal1 (direct)"
    annotation(Placement(transformation(extent = {{-23, 44}, {23, 90}})));
  Ideal2Active ideal2_active(T_fade = T_fade) "Matching control of the active power of ideal2 (direct)"
    annotation(Placement(transformation(extent = {{-23, -23}, {23, 23}})));
  Ideal3Active ideal3_active(T_fade = T_fade) "Matching control of the active power of ideal3 (direct)"
    annotation(Placement(transformation(extent = {{-23, -90}, {23, -44}})));
protected
  constant GridLoop.Units.Time T = 0.02 "Sample period that the design is for";
  constant Real A_p[2, 2] = {
    {-0.4975083125, 0},
    {0.05849591622, -0.0587889409}}
    "State matrix of the desired response of the active power";
  constant Real B_p[2] = {0.4975083125, 0.0002930246824} "Input vector of the desired response of the active power";
  constant Real C_p[2] = {-1185.294118, -1914.705882} "Output vector of the desired response of the active power";
  discrete Real x_p[2](each start = 0, each fixed = true) "States of the desired response of the active power";
initial equation
  dp_desired = 0;
equation
  connect(f, ideal1_active.f)
    annotation(Line(points = {{-110, 91}, {-25.3, 85.4}}, color = {0, 0, 127}));
  connect(f_ref, ideal1_active.f_ref)
    annotation(Line(points = {{-110, 73}, {-25.3, 76.2}}, color = {0, 0, 127}));
  connect(ideal1_p_base, ideal1_active.p_base)
    annotation(Line(points = {{-110, 55}, {-25.3, 67}}, color = {0, 0, 127}));
  connect(ideal1_p_min, ideal1_active.p_min)
    annotation(Line(points = {{-110, 36}, {-25.3, 57.8}}, color = {0, 0, 127}));
  connect(ideal1_p_max, ideal1_active.p_max)
    annotation(Line(points = {{-110, 18}, {-25.3, 48.6}}, color = {0, 0, 127}));
  connect(ideal1_p_set, ideal1_active.p_set)
    annotation(Line(points = {{110, 86}, {25.3, 78.5}}, color = {0, 0, 127}));
  connect(ideal1_dp_desired, ideal1_active.dp_desired)
    annotation(Line(points = {{110, 57}, {25.3, 55.5}}, color = {0, 0, 127}));
  connect(f, ideal2_active.f)
    annotation(Line(points = {{-110, 91}, {-25.3, 18.4}}, color = {0, 0, 127}));
  connect(f_ref, ideal2_active.f_ref)
    annotation(Line(points = {{-110, 73}, {-25.3, 9.2}}, color = {0, 0, 127}));
  connect(ideal2_p_base, ideal2_active.p_base)
    annotation(Line(points = {{-110, 0}, {-25.3, 0}}, color = {0, 0, 127}));
  connect(ideal2_p_min, ideal2_active.p_min)
    annotation(Line(points = {{-110, -18}, {-25.3, -9.2}}, color = {0, 0, 127}));
  connect(ideal2_p_max, ideal2_active.p_max)
    annotation(Line(points = {{-110, -36}, {-25.3, -18.4}}, color = {0, 0, 127}));
  connect(ideal2_p_set, ideal2_active.p_set)
    annotation(Line(points = {{110, 29}, {25.3, 11.5}}, color = {0, 0, 127}));
  connect(ideal2_dp_desired, ideal2_active.dp_desired)
    annotation(Line(points = {{110, 0}, {25.3, -11.5}}, color = {0, 0, 127}));
  connect(f, ideal3_active.f)
    annotation(Line(points = {{-110, 91}, {-25.3, -48.6}}, color = {0, 0, 127}));
  connect(f_ref, ideal3_active.f_ref)
    annotation(Line(points = {{-110, 73}, {-25.3, -57.8}}, color = {0, 0, 127}));
  connect(ideal3_p_base, ideal3_active.p_base)
    annotation(Line(points = {{-110, -55}, {-25.3, -67}}, color = {0, 0, 127}));
  connect(ideal3_p_min, ideal3_active.p_min)
    annotation(Line(points = {{-110, -73}, {-25.3, -76.2}}, color = {0, 0, 127}));
  connect(ideal3_p_max, ideal3_active.p_max)
    annotation(Line(points = {{-110, -91}, {-25.3, -85.4}}, color = {0, 0, 127}));
  connect(ideal3_p_set, ideal3_active.p_set)
    annotation(Line(points = {{110, -29}, {25.3, -55.5}}, color = {0, 0, 127}));
  connect(ideal3_dp_desired, ideal3_active.dp_desired)
    annotation(Line(points = {{110, -57}, {25.3, -78.5}}, color = {0, 0, 127}));
  when sample(0, T) then
    dp_desired = C_p*pre(x_p);
    x_p = pre(x_p) + T*(A_p*pre(x_p) + B_p*(f - f_ref));
  end when;
  annotation(Documentation(info = "<html>
<p>Each device's controller works by itself; they share only the measured frequency, the voltage, any adaptive shares and any switches. An input that is left open keeps the value of the design.</p>
<p>The outputs without a device's name give the response that is wanted of the whole plant.</p>
</html>"));
end Controller;
