within GridLoop.Controllers.DVPP.NineBusHydro;
block Controller "The matching controllers of all devices in one block"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput f(unit = "Hz", start = 50) "Measured frequency"
    annotation(Placement(transformation(extent = {{-120, 80}, {-100, 100}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 50) "The frequency that asks for no response"
    annotation(Placement(transformation(extent = {{-120, 60}, {-100, 80}})));
  GridLoop.Interfaces.RealInput battery_p_base(unit = "MW", start = 0) "The device's active power without the service (battery)"
    annotation(Placement(transformation(extent = {{-120, 40}, {-100, 60}})));
  GridLoop.Interfaces.RealInput battery_p(unit = "MW", start = 0) "The device's measured active power (battery)"
    annotation(Placement(transformation(extent = {{-120, 20}, {-100, 40}})));
  GridLoop.Interfaces.RealInput battery_p_min(unit = "MW", start = -50) "Lowest set point (battery)"
    annotation(Placement(transformation(extent = {{-120, 0}, {-100, 20}})));
  GridLoop.Interfaces.RealInput battery_p_max(unit = "MW", start = 50) "Highest set point (battery)"
    annotation(Placement(transformation(extent = {{-120, -20}, {-100, 0}})));
  GridLoop.Interfaces.RealOutput battery_p_set(unit = "MW") "Set point (battery)"
    annotation(Placement(transformation(extent = {{100, 70}, {120, 90}})));
  GridLoop.Interfaces.RealOutput battery_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (battery)"
    annotation(Placement(transformation(extent = {{100, 30}, {120, 50}})));
  GridLoop.Interfaces.RealInput supercapacitor_p_base(unit = "MW", start = 0) "The device's active power without the service (supercapacitor)"
    annotation(Placement(transformation(extent = {{-120, -40}, {-100, -20}})));
  GridLoop.Interfaces.RealInput supercapacitor_p(unit = "MW", start = 0) "The device's measured active power (supercapacitor)"
    annotation(Placement(transformation(extent = {{-120, -60}, {-100, -40}})));
  GridLoop.Interfaces.RealInput supercapacitor_p_min(unit = "MW", start = -25) "Lowest set point (supercapacitor)"
    annotation(Placement(transformation(extent = {{-120, -80}, {-100, -60}})));
  GridLoop.Interfaces.RealInput supercapacitor_p_max(unit = "MW", start = 25) "Highest set point (supercapacitor)"
    annotation(Placement(transformation(extent = {{-120, -100}, {-100, -80}})));
  GridLoop.Interfaces.RealOutput supercapacitor_p_set(unit = "MW") "Set point (supercapacitor)"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  GridLoop.Interfaces.RealOutput supercapacitor_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (supercapacitor)"
    annotation(Placement(transformation(extent = {{100, -50}, {120, -30}})));
  GridLoop.Interfaces.RealOutput dp_desired(unit = "MW") "Change of the active power that is wanted of the whole plant"
    annotation(Placement(transformation(extent = {{100, -90}, {120, -70}})));
  BatteryActive battery_active(T_fade = T_fade) "Matching control of the active power of battery (H-infinity)"
    annotation(Placement(transformation(extent = {{-30, 20}, {30, 80}})));
  SupercapacitorActive supercapacitor_active(T_fade = T_fade) "Matching control of the active power of supercapacitor (H-infinity)"
    annotation(Placement(transformation(extent = {{-30, -80}, {30, -20}})));
protected
  constant GridLoop.Units.Time T = 0.01 "Sample period that the design is for";
  constant Real A_p[1, 1] = {
    {-4.87705755}}
    "State matrix of the desired response of the active power";
  constant Real B_p[1] = {4.87705755} "Input vector of the desired response of the active power";
  constant Real C_p[1] = {-166.6666667} "Output vector of the desired response of the active power";
  discrete Real x_p[1](each start = 0, each fixed = true) "States of the desired response of the active power";
initial equation
  dp_desired = 0;
equation
  connect(f, battery_active.f)
    annotation(Line(points = {{-110, 90}, {-33, 74.9}}, color = {0, 0, 127}));
  connect(f_ref, battery_active.f_ref)
    annotation(Line(points = {{-110, 70}, {-33, 65}}, color = {0, 0, 127}));
  connect(battery_p_base, battery_active.p_base)
    annotation(Line(points = {{-110, 50}, {-33, 55.1}}, color = {0, 0, 127}));
  connect(battery_p, battery_active.p)
    annotation(Line(points = {{-110, 30}, {-33, 44.9}}, color = {0, 0, 127}));
  connect(battery_p_min, battery_active.p_min)
    annotation(Line(points = {{-110, 10}, {-33, 35}}, color = {0, 0, 127}));
  connect(battery_p_max, battery_active.p_max)
    annotation(Line(points = {{-110, -10}, {-33, 25.1}}, color = {0, 0, 127}));
  connect(battery_p_set, battery_active.p_set)
    annotation(Line(points = {{110, 80}, {33, 65}}, color = {0, 0, 127}));
  connect(battery_dp_desired, battery_active.dp_desired)
    annotation(Line(points = {{110, 40}, {33, 35}}, color = {0, 0, 127}));
  connect(f, supercapacitor_active.f)
    annotation(Line(points = {{-110, 90}, {-33, -25.1}}, color = {0, 0, 127}));
  connect(f_ref, supercapacitor_active.f_ref)
    annotation(Line(points = {{-110, 70}, {-33, -35}}, color = {0, 0, 127}));
  connect(supercapacitor_p_base, supercapacitor_active.p_base)
    annotation(Line(points = {{-110, -30}, {-33, -44.9}}, color = {0, 0, 127}));
  connect(supercapacitor_p, supercapacitor_active.p)
    annotation(Line(points = {{-110, -50}, {-33, -55.1}}, color = {0, 0, 127}));
  connect(supercapacitor_p_min, supercapacitor_active.p_min)
    annotation(Line(points = {{-110, -70}, {-33, -65}}, color = {0, 0, 127}));
  connect(supercapacitor_p_max, supercapacitor_active.p_max)
    annotation(Line(points = {{-110, -90}, {-33, -74.9}}, color = {0, 0, 127}));
  connect(supercapacitor_p_set, supercapacitor_active.p_set)
    annotation(Line(points = {{110, 0}, {33, -35}}, color = {0, 0, 127}));
  connect(supercapacitor_dp_desired, supercapacitor_active.dp_desired)
    annotation(Line(points = {{110, -40}, {33, -65}}, color = {0, 0, 127}));
  when sample(0, T) then
    dp_desired = C_p*pre(x_p);
    x_p = pre(x_p) + T*(A_p*pre(x_p) + B_p*(f - f_ref));
  end when;
  annotation(Documentation(info = "<html>
<p>Each device's controller works by itself; they share only the measured frequency, the voltage, any adaptive shares and any switches. An input that is left open keeps the value of the design.</p>
<p>The outputs without a device's name give the response that is wanted of the whole plant.</p>
</html>"));
end Controller;
