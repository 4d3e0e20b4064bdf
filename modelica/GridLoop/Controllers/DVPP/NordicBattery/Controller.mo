within GridLoop.Controllers.DVPP.NordicBattery;
block Controller "The matching controllers of all devices in one block"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput f(unit = "Hz", start = 49.9) "Measured frequency"
    annotation(Placement(transformation(extent = {{-115, 89}, {-105, 99}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 49.9) "The frequency that asks for no response"
    annotation(Placement(transformation(extent = {{-115, 77}, {-105, 87}})));
  GridLoop.Interfaces.RealInput hydro1_p_base(unit = "MW", start = 0) "The device's active power without the service (hydro1)"
    annotation(Placement(transformation(extent = {{-115, 66}, {-105, 76}})));
  GridLoop.Interfaces.RealInput hydro1_p_min(unit = "MW", start = -1000000000) "Lowest set point (hydro1)"
    annotation(Placement(transformation(extent = {{-115, 54}, {-105, 64}})));
  GridLoop.Interfaces.RealInput hydro1_p_max(unit = "MW", start = 1000000000) "Highest set point (hydro1)"
    annotation(Placement(transformation(extent = {{-115, 42}, {-105, 52}})));
  GridLoop.Interfaces.RealOutput hydro1_p_set(unit = "MW") "Set point (hydro1)"
    annotation(Placement(transformation(extent = {{101, 82}, {119, 100}})));
  GridLoop.Interfaces.RealOutput hydro1_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (hydro1)"
    annotation(Placement(transformation(extent = {{101, 64}, {119, 82}})));
  GridLoop.Interfaces.RealInput hydro2_p_base(unit = "MW", start = 0) "The device's active power without the service (hydro2)"
    annotation(Placement(transformation(extent = {{-115, 30}, {-105, 40}})));
  GridLoop.Interfaces.RealInput hydro2_p_min(unit = "MW", start = -1000000000) "Lowest set point (hydro2)"
    annotation(Placement(transformation(extent = {{-115, 19}, {-105, 29}})));
  GridLoop.Interfaces.RealInput hydro2_p_max(unit = "MW", start = 1000000000) "Highest set point (hydro2)"
    annotation(Placement(transformation(extent = {{-115, 7}, {-105, 17}})));
  GridLoop.Interfaces.RealOutput hydro2_p_set(unit = "MW") "Set point (hydro2)"
    annotation(Placement(transformation(extent = {{101, 46}, {119, 64}})));
  GridLoop.Interfaces.RealOutput hydro2_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (hydro2)"
    annotation(Placement(transformation(extent = {{101, 27}, {119, 45}})));
  GridLoop.Interfaces.RealInput hydro3_p_base(unit = "MW", start = 0) "The device's active power without the service (hydro3)"
    annotation(Placement(transformation(extent = {{-115, -5}, {-105, 5}})));
  GridLoop.Interfaces.RealInput hydro3_p_min(unit = "MW", start = -1000000000) "Lowest set point (hydro3)"
    annotation(Placement(transformation(extent = {{-115, -17}, {-105, -7}})));
  GridLoop.Interfaces.RealInput hydro3_p_max(unit = "MW", start = 1000000000) "Highest set point (hydro3)"
    annotation(Placement(transformation(extent = {{-115, -29}, {-105, -19}})));
  GridLoop.Interfaces.RealOutput hydro3_p_set(unit = "MW") "Set point (hydro3)"
    annotation(Placement(transformation(extent = {{101, 9}, {119, 27}})));
  GridLoop.Interfaces.RealOutput hydro3_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (hydro3)"
    annotation(Placement(transformation(extent = {{101, -9}, {119, 9}})));
  GridLoop.Interfaces.RealInput battery2_p_base(unit = "MW", start = 0) "The device's active power without the service (battery2)"
    annotation(Placement(transformation(extent = {{-115, -40}, {-105, -30}})));
  GridLoop.Interfaces.RealInput battery2_p_min(unit = "MW", start = -1000000000) "Lowest set point (battery2)"
    annotation(Placement(transformation(extent = {{-115, -52}, {-105, -42}})));
  GridLoop.Interfaces.RealInput battery2_p_max(unit = "MW", start = 1000000000) "Highest set point (battery2)"
    annotation(Placement(transformation(extent = {{-115, -64}, {-105, -54}})));
  GridLoop.Interfaces.RealOutput battery2_p_set(unit = "MW") "Set point (battery2)"
    annotation(Placement(transformation(extent = {{101, -27}, {119, -9}})));
  GridLoop.Interfaces.RealOutput battery2_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (battery2)"
    annotation(Placement(transformation(extent = {{101, -45}, {119, -27}})));
  GridLoop.Interfaces.RealInput battery4_p_base(unit = "MW", start = 0) "The device's active power without the service (battery4)"
    annotation(Placement(transformation(extent = {{-115, -76}, {-105, -66}})));
  GridLoop.Interfaces.RealInput battery4_p_min(unit = "MW", start = -1000000000) "Lowest set point (battery4)"
    annotation(Placement(transformation(extent = {{-115, -87}, {-105, -77}})));
  GridLoop.Interfaces.RealInput battery4_p_max(unit = "MW", start = 1000000000) "Highest set point (battery4)"
    annotation(Placement(transformation(extent = {{-115, -99}, {-105, -89}})));
  GridLoop.Interfaces.RealOutput battery4_p_set(unit = "MW") "Set point (battery4)"
    annotation(Placement(transformation(extent = {{101, -64}, {119, -46}})));
  GridLoop.Interfaces.RealOutput battery4_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (battery4)"
    annotation(Placement(transformation(extent = {{101, -82}, {119, -64}})));
  GridLoop.Interfaces.RealOutput dp_desired(unit = "MW") "Change of the active power that is wanted of the whole plant"
    annotation(Placement(transformation(extent = {{101, -100}, {119, -82}})));
  Hydro1Active hydro1_active(T_fade = T_fade) "Matching control of the active power of hydro1 (model inverse)"
    annotation(Placement(transformation(extent = {{-14, 66}, {14, 94}})));
  Hydro2Active hydro2_active(T_fade = T_fade) "Matching control of the active power of hydro2 (model inverse)"
    annotation(Placement(transformation(extent = {{-14, 26}, {14, 54}})));
  Hydro3Active hydro3_active(T_fade = T_fade) "Matching control of the active power of hydro3 (model inverse)"
    annotation(Placement(transformation(extent = {{-14, -14}, {14, 14}})));
  Battery2Active battery2_active(T_fade = T_fade) "Matching control of the active power of battery2 (model inverse)"
    annotation(Placement(transformation(extent = {{-14, -54}, {14, -26}})));
  Battery4Active battery4_active(T_fade = T_fade) "Matching control of the active power of battery4 (model inverse)"
    annotation(Placement(transformation(extent = {{-14, -94}, {14, -66}})));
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
  connect(f, hydro1_active.f)
    annotation(Line(points = {{-110, 94}, {-15.4, 91.2}}, color = {0, 0, 127}));
  connect(f_ref, hydro1_active.f_ref)
    annotation(Line(points = {{-110, 82}, {-15.4, 85.6}}, color = {0, 0, 127}));
  connect(hydro1_p_base, hydro1_active.p_base)
    annotation(Line(points = {{-110, 71}, {-15.4, 80}}, color = {0, 0, 127}));
  connect(hydro1_p_min, hydro1_active.p_min)
    annotation(Line(points = {{-110, 59}, {-15.4, 74.4}}, color = {0, 0, 127}));
  connect(hydro1_p_max, hydro1_active.p_max)
    annotation(Line(points = {{-110, 47}, {-15.4, 68.8}}, color = {0, 0, 127}));
  connect(hydro1_p_set, hydro1_active.p_set)
    annotation(Line(points = {{110, 91}, {15.4, 87}}, color = {0, 0, 127}));
  connect(hydro1_dp_desired, hydro1_active.dp_desired)
    annotation(Line(points = {{110, 73}, {15.4, 73}}, color = {0, 0, 127}));
  connect(f, hydro2_active.f)
    annotation(Line(points = {{-110, 94}, {-15.4, 51.2}}, color = {0, 0, 127}));
  connect(f_ref, hydro2_active.f_ref)
    annotation(Line(points = {{-110, 82}, {-15.4, 45.6}}, color = {0, 0, 127}));
  connect(hydro2_p_base, hydro2_active.p_base)
    annotation(Line(points = {{-110, 35}, {-15.4, 40}}, color = {0, 0, 127}));
  connect(hydro2_p_min, hydro2_active.p_min)
    annotation(Line(points = {{-110, 24}, {-15.4, 34.4}}, color = {0, 0, 127}));
  connect(hydro2_p_max, hydro2_active.p_max)
    annotation(Line(points = {{-110, 12}, {-15.4, 28.8}}, color = {0, 0, 127}));
  connect(hydro2_p_set, hydro2_active.p_set)
    annotation(Line(points = {{110, 55}, {15.4, 47}}, color = {0, 0, 127}));
  connect(hydro2_dp_desired, hydro2_active.dp_desired)
    annotation(Line(points = {{110, 36}, {15.4, 33}}, color = {0, 0, 127}));
  connect(f, hydro3_active.f)
    annotation(Line(points = {{-110, 94}, {-15.4, 11.2}}, color = {0, 0, 127}));
  connect(f_ref, hydro3_active.f_ref)
    annotation(Line(points = {{-110, 82}, {-15.4, 5.6}}, color = {0, 0, 127}));
  connect(hydro3_p_base, hydro3_active.p_base)
    annotation(Line(points = {{-110, 0}, {-15.4, 0}}, color = {0, 0, 127}));
  connect(hydro3_p_min, hydro3_active.p_min)
    annotation(Line(points = {{-110, -12}, {-15.4, -5.6}}, color = {0, 0, 127}));
  connect(hydro3_p_max, hydro3_active.p_max)
    annotation(Line(points = {{-110, -24}, {-15.4, -11.2}}, color = {0, 0, 127}));
  connect(hydro3_p_set, hydro3_active.p_set)
    annotation(Line(points = {{110, 18}, {15.4, 7}}, color = {0, 0, 127}));
  connect(hydro3_dp_desired, hydro3_active.dp_desired)
    annotation(Line(points = {{110, 0}, {15.4, -7}}, color = {0, 0, 127}));
  connect(f, battery2_active.f)
    annotation(Line(points = {{-110, 94}, {-15.4, -28.8}}, color = {0, 0, 127}));
  connect(f_ref, battery2_active.f_ref)
    annotation(Line(points = {{-110, 82}, {-15.4, -34.4}}, color = {0, 0, 127}));
  connect(battery2_p_base, battery2_active.p_base)
    annotation(Line(points = {{-110, -35}, {-15.4, -40}}, color = {0, 0, 127}));
  connect(battery2_p_min, battery2_active.p_min)
    annotation(Line(points = {{-110, -47}, {-15.4, -45.6}}, color = {0, 0, 127}));
  connect(battery2_p_max, battery2_active.p_max)
    annotation(Line(points = {{-110, -59}, {-15.4, -51.2}}, color = {0, 0, 127}));
  connect(battery2_p_set, battery2_active.p_set)
    annotation(Line(points = {{110, -18}, {15.4, -33}}, color = {0, 0, 127}));
  connect(battery2_dp_desired, battery2_active.dp_desired)
    annotation(Line(points = {{110, -36}, {15.4, -47}}, color = {0, 0, 127}));
  connect(f, battery4_active.f)
    annotation(Line(points = {{-110, 94}, {-15.4, -68.8}}, color = {0, 0, 127}));
  connect(f_ref, battery4_active.f_ref)
    annotation(Line(points = {{-110, 82}, {-15.4, -74.4}}, color = {0, 0, 127}));
  connect(battery4_p_base, battery4_active.p_base)
    annotation(Line(points = {{-110, -71}, {-15.4, -80}}, color = {0, 0, 127}));
  connect(battery4_p_min, battery4_active.p_min)
    annotation(Line(points = {{-110, -82}, {-15.4, -85.6}}, color = {0, 0, 127}));
  connect(battery4_p_max, battery4_active.p_max)
    annotation(Line(points = {{-110, -94}, {-15.4, -91.2}}, color = {0, 0, 127}));
  connect(battery4_p_set, battery4_active.p_set)
    annotation(Line(points = {{110, -55}, {15.4, -73}}, color = {0, 0, 127}));
  connect(battery4_dp_desired, battery4_active.dp_desired)
    annotation(Line(points = {{110, -73}, {15.4, -87}}, color = {0, 0, 127}));
  when sample(0, T) then
    dp_desired = C_p*pre(x_p);
    x_p = pre(x_p) + T*(A_p*pre(x_p) + B_p*(f - f_ref));
  end when;
  annotation(Documentation(info = "<html>
<p>Each device's controller works by itself; they share only the measured frequency, the voltage, any adaptive shares and any switches. An input that is left open keeps the value of the design.</p>
<p>The outputs without a device's name give the response that is wanted of the whole plant.</p>
</html>"));
end Controller;
