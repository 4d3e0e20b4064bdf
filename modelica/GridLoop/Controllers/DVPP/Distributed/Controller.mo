within GridLoop.Controllers.DVPP.Distributed;
block Controller "The matching controllers of all devices in one block"
  extends GridLoop.Icons.Controller;
  GridLoop.Interfaces.RealInput wind_p(unit = "MW", start = 0) "Measured active power (wind)"
    annotation(Placement(transformation(extent = {{-117, 86}, {-103, 100}})));
  GridLoop.Interfaces.RealInput wind_p_base(unit = "MW", start = 0) "Active power without the service (wind)"
    annotation(Placement(transformation(extent = {{-117, 72}, {-103, 86}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 50) "Frequency at that power"
    annotation(Placement(transformation(extent = {{-117, 57}, {-103, 71}})));
  GridLoop.Interfaces.RealInput wind_f_min(unit = "Hz", start = 45) "Lowest set point (wind)"
    annotation(Placement(transformation(extent = {{-117, 43}, {-103, 57}})));
  GridLoop.Interfaces.RealInput wind_f_max(unit = "Hz", start = 55) "Highest set point (wind)"
    annotation(Placement(transformation(extent = {{-117, 29}, {-103, 43}})));
  GridLoop.Interfaces.RealOutput wind_f_set(unit = "Hz") "Set point (wind)"
    annotation(Placement(transformation(extent = {{100, 76}, {120, 96}})));
  GridLoop.Interfaces.RealOutput wind_df_desired(unit = "Hz") "Change of the frequency that is wanted of the device (wind)"
    annotation(Placement(transformation(extent = {{100, 47}, {120, 67}})));
  GridLoop.Interfaces.RealInput pv_p(unit = "MW", start = 0) "Measured active power (pv)"
    annotation(Placement(transformation(extent = {{-117, 14}, {-103, 28}})));
  GridLoop.Interfaces.RealInput pv_p_base(unit = "MW", start = 0) "Active power without the service (pv)"
    annotation(Placement(transformation(extent = {{-117, 0}, {-103, 14}})));
  GridLoop.Interfaces.RealInput pv_f_min(unit = "Hz", start = 45) "Lowest set point (pv)"
    annotation(Placement(transformation(extent = {{-117, -14}, {-103, 0}})));
  GridLoop.Interfaces.RealInput pv_f_max(unit = "Hz", start = 55) "Highest set point (pv)"
    annotation(Placement(transformation(extent = {{-117, -28}, {-103, -14}})));
  GridLoop.Interfaces.RealOutput pv_f_set(unit = "Hz") "Set point (pv)"
    annotation(Placement(transformation(extent = {{100, 19}, {120, 39}})));
  GridLoop.Interfaces.RealOutput pv_df_desired(unit = "Hz") "Change of the frequency that is wanted of the device (pv)"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  GridLoop.Interfaces.RealInput battery_p(unit = "MW", start = 0) "Measured active power (battery)"
    annotation(Placement(transformation(extent = {{-117, -43}, {-103, -29}})));
  GridLoop.Interfaces.RealInput battery_p_base(unit = "MW", start = 0) "Active power without the service (battery)"
    annotation(Placement(transformation(extent = {{-117, -57}, {-103, -43}})));
  GridLoop.Interfaces.RealInput battery_f_min(unit = "Hz", start = 45) "Lowest set point (battery)"
    annotation(Placement(transformation(extent = {{-117, -71}, {-103, -57}})));
  GridLoop.Interfaces.RealInput battery_f_max(unit = "Hz", start = 55) "Highest set point (battery)"
    annotation(Placement(transformation(extent = {{-117, -86}, {-103, -72}})));
  GridLoop.Interfaces.RealOutput battery_f_set(unit = "Hz") "Set point (battery)"
    annotation(Placement(transformation(extent = {{100, -39}, {120, -19}})));
  GridLoop.Interfaces.RealOutput battery_df_desired(unit = "Hz") "Change of the frequency that is wanted of the device (battery)"
    annotation(Placement(transformation(extent = {{100, -67}, {120, -47}})));
  GridLoop.Interfaces.RealInput dp_total(unit = "MW", start = 0) "Change of the whole plant's active power"
    annotation(Placement(transformation(extent = {{-117, -100}, {-103, -86}})));
  GridLoop.Interfaces.RealOutput df_desired(unit = "Hz") "Change of the frequency that is wanted of the whole plant"
    annotation(Placement(transformation(extent = {{100, -96}, {120, -76}})));
  WindActive wind_active "Matching control of the frequency of wind (direct)"
    annotation(Placement(transformation(extent = {{-23, 44}, {23, 90}})));
  PvActive pv_active "Matching control of the frequency of pv (direct)"
    annotation(Placement(transformation(extent = {{-23, -23}, {23, 23}})));
  BatteryActive battery_active "Matching control of the frequency of battery (direct)"
    annotation(Placement(transformation(extent = {{-23, -90}, {23, -44}})));
protected
  constant GridLoop.Units.Time T = 0.002 "Sample period that the design is for";
  constant Real A_p[1, 1] = {
    {-2.557539166}}
    "State matrix of the desired response of the frequency";
  constant Real B_p[1] = {2.557539166} "Input vector of the desired response of the frequency";
  constant Real C_p[1] = {-0.0234375} "Output vector of the desired response of the frequency";
  discrete Real x_p[1](each start = 0, each fixed = true) "States of the desired response of the frequency";
initial equation
  df_desired = 0;
equation
  connect(wind_p, wind_active.p)
    annotation(Line(points = {{-110, 93}, {-25.3, 85.4}}, color = {0, 0, 127}));
  connect(wind_p_base, wind_active.p_base)
    annotation(Line(points = {{-110, 79}, {-25.3, 76.2}}, color = {0, 0, 127}));
  connect(f_ref, wind_active.f_ref)
    annotation(Line(points = {{-110, 64}, {-25.3, 67}}, color = {0, 0, 127}));
  connect(wind_f_min, wind_active.f_min)
    annotation(Line(points = {{-110, 50}, {-25.3, 57.8}}, color = {0, 0, 127}));
  connect(wind_f_max, wind_active.f_max)
    annotation(Line(points = {{-110, 36}, {-25.3, 48.6}}, color = {0, 0, 127}));
  connect(wind_f_set, wind_active.f_set)
    annotation(Line(points = {{110, 86}, {25.3, 78.5}}, color = {0, 0, 127}));
  connect(wind_df_desired, wind_active.df_desired)
    annotation(Line(points = {{110, 57}, {25.3, 55.5}}, color = {0, 0, 127}));
  connect(pv_p, pv_active.p)
    annotation(Line(points = {{-110, 21}, {-25.3, 18.4}}, color = {0, 0, 127}));
  connect(pv_p_base, pv_active.p_base)
    annotation(Line(points = {{-110, 7}, {-25.3, 9.2}}, color = {0, 0, 127}));
  connect(f_ref, pv_active.f_ref)
    annotation(Line(points = {{-110, 64}, {-25.3, 0}}, color = {0, 0, 127}));
  connect(pv_f_min, pv_active.f_min)
    annotation(Line(points = {{-110, -7}, {-25.3, -9.2}}, color = {0, 0, 127}));
  connect(pv_f_max, pv_active.f_max)
    annotation(Line(points = {{-110, -21}, {-25.3, -18.4}}, color = {0, 0, 127}));
  connect(pv_f_set, pv_active.f_set)
    annotation(Line(points = {{110, 29}, {25.3, 11.5}}, color = {0, 0, 127}));
  connect(pv_df_desired, pv_active.df_desired)
    annotation(Line(points = {{110, 0}, {25.3, -11.5}}, color = {0, 0, 127}));
  connect(battery_p, battery_active.p)
    annotation(Line(points = {{-110, -36}, {-25.3, -48.6}}, color = {0, 0, 127}));
  connect(battery_p_base, battery_active.p_base)
    annotation(Line(points = {{-110, -50}, {-25.3, -57.8}}, color = {0, 0, 127}));
  connect(f_ref, battery_active.f_ref)
    annotation(Line(points = {{-110, 64}, {-25.3, -67}}, color = {0, 0, 127}));
  connect(battery_f_min, battery_active.f_min)
    annotation(Line(points = {{-110, -64}, {-25.3, -76.2}}, color = {0, 0, 127}));
  connect(battery_f_max, battery_active.f_max)
    annotation(Line(points = {{-110, -79}, {-25.3, -85.4}}, color = {0, 0, 127}));
  connect(battery_f_set, battery_active.f_set)
    annotation(Line(points = {{110, -29}, {25.3, -55.5}}, color = {0, 0, 127}));
  connect(battery_df_desired, battery_active.df_desired)
    annotation(Line(points = {{110, -57}, {25.3, -78.5}}, color = {0, 0, 127}));
  when sample(0, T) then
    df_desired = C_p*pre(x_p);
    x_p = pre(x_p) + T*(A_p*pre(x_p) + B_p*dp_total);
  end when;
  annotation(Documentation(info = "<html>
<p>Each device's controller works by itself; they share only the measured frequency, the voltage, any adaptive shares and any switches. An input that is left open keeps the value of the design.</p>
<p>The outputs without a device's name give the response that is wanted of the whole plant.</p>
</html>"));
end Controller;
