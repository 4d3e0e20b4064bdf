within GridLoop.Controllers.DVPP.CloudyDay;
block Controller "The matching controllers of all devices in one block"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput f(unit = "Hz", start = 50) "Measured frequency"
    annotation(Placement(transformation(extent = {{-116, 88}, {-104, 100}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 50) "The frequency that asks for no response"
    annotation(Placement(transformation(extent = {{-116, 75}, {-104, 87}})));
  GridLoop.Interfaces.RealInput wind_p_base(unit = "MW", start = 0) "The device's active power without the service (wind)"
    annotation(Placement(transformation(extent = {{-116, 63}, {-104, 75}})));
  GridLoop.Interfaces.RealInput wind_p(unit = "MW", start = 0) "The device's measured active power (wind)"
    annotation(Placement(transformation(extent = {{-116, 50}, {-104, 62}})));
  GridLoop.Interfaces.RealInput wind_p_min(unit = "MW", start = -1000000000) "Lowest set point (wind)"
    annotation(Placement(transformation(extent = {{-116, 38}, {-104, 50}})));
  GridLoop.Interfaces.RealInput wind_p_max(unit = "MW", start = 1000000000) "Highest set point (wind)"
    annotation(Placement(transformation(extent = {{-116, 25}, {-104, 37}})));
  GridLoop.Interfaces.RealInput mu_wind_p(unit = "1", start = 0.5692307692) "Share of wind"
    annotation(Placement(transformation(extent = {{-116, 13}, {-104, 25}})));
  GridLoop.Interfaces.RealOutput wind_p_set(unit = "MW") "Set point (wind)"
    annotation(Placement(transformation(extent = {{100, 76}, {120, 96}})));
  GridLoop.Interfaces.RealOutput wind_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (wind)"
    annotation(Placement(transformation(extent = {{100, 47}, {120, 67}})));
  GridLoop.Interfaces.RealInput pv_p_base(unit = "MW", start = 0) "The device's active power without the service (pv)"
    annotation(Placement(transformation(extent = {{-116, 0}, {-104, 12}})));
  GridLoop.Interfaces.RealInput pv_p(unit = "MW", start = 0) "The device's measured active power (pv)"
    annotation(Placement(transformation(extent = {{-116, -12}, {-104, 0}})));
  GridLoop.Interfaces.RealInput pv_p_min(unit = "MW", start = -1000000000) "Lowest set point (pv)"
    annotation(Placement(transformation(extent = {{-116, -25}, {-104, -13}})));
  GridLoop.Interfaces.RealInput pv_p_max(unit = "MW", start = 1000000000) "Highest set point (pv)"
    annotation(Placement(transformation(extent = {{-116, -37}, {-104, -25}})));
  GridLoop.Interfaces.RealInput mu_pv_p(unit = "1", start = 0.4307692308) "Share of pv"
    annotation(Placement(transformation(extent = {{-116, -50}, {-104, -38}})));
  GridLoop.Interfaces.RealOutput pv_p_set(unit = "MW") "Set point (pv)"
    annotation(Placement(transformation(extent = {{100, 19}, {120, 39}})));
  GridLoop.Interfaces.RealOutput pv_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (pv)"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  GridLoop.Interfaces.RealInput battery_p_base(unit = "MW", start = 0) "The device's active power without the service (battery)"
    annotation(Placement(transformation(extent = {{-116, -62}, {-104, -50}})));
  GridLoop.Interfaces.RealInput battery_p(unit = "MW", start = 0) "The device's measured active power (battery)"
    annotation(Placement(transformation(extent = {{-116, -75}, {-104, -63}})));
  GridLoop.Interfaces.RealInput battery_p_min(unit = "MW", start = -80) "Lowest set point (battery)"
    annotation(Placement(transformation(extent = {{-116, -87}, {-104, -75}})));
  GridLoop.Interfaces.RealInput battery_p_max(unit = "MW", start = 80) "Highest set point (battery)"
    annotation(Placement(transformation(extent = {{-116, -100}, {-104, -88}})));
  GridLoop.Interfaces.RealOutput battery_p_set(unit = "MW") "Set point (battery)"
    annotation(Placement(transformation(extent = {{100, -39}, {120, -19}})));
  GridLoop.Interfaces.RealOutput battery_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (battery)"
    annotation(Placement(transformation(extent = {{100, -67}, {120, -47}})));
  GridLoop.Interfaces.RealOutput dp_desired(unit = "MW") "Change of the active power that is wanted of the whole plant"
    annotation(Placement(transformation(extent = {{100, -96}, {120, -76}})));
  WindActive wind_active(T_fade = T_fade) "Matching control of the active power of wind (LPV H-infinity)"
    annotation(Placement(transformation(extent = {{-23, 44}, {23, 90}})));
  PvActive pv_active(T_fade = T_fade) "Matching control of the active power of pv (LPV H-infinity)"
    annotation(Placement(transformation(extent = {{-23, -23}, {23, 23}})));
  BatteryActive battery_active(T_fade = T_fade) "Matching control of the active power of battery (LPV H-infinity)"
    annotation(Placement(transformation(extent = {{-23, -90}, {23, -44}})));
protected
  constant GridLoop.Units.Time T = 0.05 "Sample period that the design is for";
  constant Real A_p[1, 1] = {
    {-4.423984339}}
    "State matrix of the desired response of the active power";
  constant Real B_p[1] = {4.423984339} "Input vector of the desired response of the active power";
  constant Real C_p[1] = {40.53333333} "Output vector of the desired response of the active power";
  constant Real D_p = -83.2 "Feedthrough of the desired response of the active power";
  discrete Real x_p[1](each start = 0, each fixed = true) "States of the desired response of the active power";
initial equation
  dp_desired = 0;
equation
  connect(f, wind_active.f)
    annotation(Line(points = {{-110, 94}, {-25.3, 86.8}}, color = {0, 0, 127}));
  connect(f_ref, wind_active.f_ref)
    annotation(Line(points = {{-110, 81}, {-25.3, 80.1}}, color = {0, 0, 127}));
  connect(wind_p_base, wind_active.p_base)
    annotation(Line(points = {{-110, 69}, {-25.3, 73.7}}, color = {0, 0, 127}));
  connect(wind_p, wind_active.p)
    annotation(Line(points = {{-110, 56}, {-25.3, 67}}, color = {0, 0, 127}));
  connect(wind_p_min, wind_active.p_min)
    annotation(Line(points = {{-110, 44}, {-25.3, 60.3}}, color = {0, 0, 127}));
  connect(wind_p_max, wind_active.p_max)
    annotation(Line(points = {{-110, 31}, {-25.3, 53.9}}, color = {0, 0, 127}));
  connect(mu_wind_p, wind_active.mu_wind)
    annotation(Line(points = {{-110, 19}, {-25.3, 47.2}}, color = {0, 0, 127}));
  connect(wind_p_set, wind_active.p_set)
    annotation(Line(points = {{110, 86}, {25.3, 78.5}}, color = {0, 0, 127}));
  connect(wind_dp_desired, wind_active.dp_desired)
    annotation(Line(points = {{110, 57}, {25.3, 55.5}}, color = {0, 0, 127}));
  connect(f, pv_active.f)
    annotation(Line(points = {{-110, 94}, {-25.3, 19.8}}, color = {0, 0, 127}));
  connect(f_ref, pv_active.f_ref)
    annotation(Line(points = {{-110, 81}, {-25.3, 13.1}}, color = {0, 0, 127}));
  connect(pv_p_base, pv_active.p_base)
    annotation(Line(points = {{-110, 6}, {-25.3, 6.7}}, color = {0, 0, 127}));
  connect(pv_p, pv_active.p)
    annotation(Line(points = {{-110, -6}, {-25.3, 0}}, color = {0, 0, 127}));
  connect(pv_p_min, pv_active.p_min)
    annotation(Line(points = {{-110, -19}, {-25.3, -6.7}}, color = {0, 0, 127}));
  connect(pv_p_max, pv_active.p_max)
    annotation(Line(points = {{-110, -31}, {-25.3, -13.1}}, color = {0, 0, 127}));
  connect(mu_pv_p, pv_active.mu_pv)
    annotation(Line(points = {{-110, -44}, {-25.3, -19.8}}, color = {0, 0, 127}));
  connect(pv_p_set, pv_active.p_set)
    annotation(Line(points = {{110, 29}, {25.3, 11.5}}, color = {0, 0, 127}));
  connect(pv_dp_desired, pv_active.dp_desired)
    annotation(Line(points = {{110, 0}, {25.3, -11.5}}, color = {0, 0, 127}));
  connect(f, battery_active.f)
    annotation(Line(points = {{-110, 94}, {-25.3, -46.8}}, color = {0, 0, 127}));
  connect(f_ref, battery_active.f_ref)
    annotation(Line(points = {{-110, 81}, {-25.3, -52.7}}, color = {0, 0, 127}));
  connect(battery_p_base, battery_active.p_base)
    annotation(Line(points = {{-110, -56}, {-25.3, -58.3}}, color = {0, 0, 127}));
  connect(battery_p, battery_active.p)
    annotation(Line(points = {{-110, -69}, {-25.3, -64.2}}, color = {0, 0, 127}));
  connect(battery_p_min, battery_active.p_min)
    annotation(Line(points = {{-110, -81}, {-25.3, -69.8}}, color = {0, 0, 127}));
  connect(battery_p_max, battery_active.p_max)
    annotation(Line(points = {{-110, -94}, {-25.3, -75.7}}, color = {0, 0, 127}));
  connect(mu_wind_p, battery_active.mu_wind)
    annotation(Line(points = {{-110, 19}, {-25.3, -81.3}}, color = {0, 0, 127}));
  connect(mu_pv_p, battery_active.mu_pv)
    annotation(Line(points = {{-110, -44}, {-25.3, -87.2}}, color = {0, 0, 127}));
  connect(battery_p_set, battery_active.p_set)
    annotation(Line(points = {{110, -29}, {25.3, -55.5}}, color = {0, 0, 127}));
  connect(battery_dp_desired, battery_active.dp_desired)
    annotation(Line(points = {{110, -57}, {25.3, -78.5}}, color = {0, 0, 127}));
  when sample(0, T) then
    dp_desired = C_p*pre(x_p) + D_p*(f - f_ref);
    x_p = pre(x_p) + T*(A_p*pre(x_p) + B_p*(f - f_ref));
  end when;
  annotation(Documentation(info = "<html>
<p>Each device's controller works by itself; they share only the measured frequency, the voltage, any adaptive shares and any switches. An input that is left open keeps the value of the design.</p>
<p>The outputs without a device's name give the response that is wanted of the whole plant.</p>
</html>"));
end Controller;
