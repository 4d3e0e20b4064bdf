within GridLoop.Controllers.DVPP.GridForming;
block Controller "The matching controllers of all devices in one block"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput wind_p(unit = "MW", start = 0) "Measured active power (wind)"
    annotation(Placement(transformation(extent = {{-113, 93}, {-107, 99}})));
  GridLoop.Interfaces.RealInput wind_p_base(unit = "MW", start = 0) "Active power without the service (wind)"
    annotation(Placement(transformation(extent = {{-113, 86}, {-107, 92}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 50) "Frequency at that power"
    annotation(Placement(transformation(extent = {{-113, 78}, {-107, 84}})));
  GridLoop.Interfaces.RealInput wind_f_min(unit = "Hz", start = 45) "Lowest set point (wind)"
    annotation(Placement(transformation(extent = {{-113, 71}, {-107, 77}})));
  GridLoop.Interfaces.RealInput wind_f_max(unit = "Hz", start = 55) "Highest set point (wind)"
    annotation(Placement(transformation(extent = {{-113, 64}, {-107, 70}})));
  GridLoop.Interfaces.RealInput mu_wind_p(unit = "1", start = 0.5692307692) "Share of wind"
    annotation(Placement(transformation(extent = {{-113, 56}, {-107, 62}})));
  GridLoop.Interfaces.RealOutput wind_f_set(unit = "Hz") "Set point (wind)"
    annotation(Placement(transformation(extent = {{103, 86}, {117, 100}})));
  GridLoop.Interfaces.RealOutput wind_df_desired(unit = "Hz") "Change of the frequency that is wanted of the device (wind)"
    annotation(Placement(transformation(extent = {{103, 72}, {117, 86}})));
  GridLoop.Interfaces.RealInput pv_p(unit = "MW", start = 0) "Measured active power (pv)"
    annotation(Placement(transformation(extent = {{-113, 49}, {-107, 55}})));
  GridLoop.Interfaces.RealInput pv_p_base(unit = "MW", start = 0) "Active power without the service (pv)"
    annotation(Placement(transformation(extent = {{-113, 41}, {-107, 47}})));
  GridLoop.Interfaces.RealInput pv_f_min(unit = "Hz", start = 45) "Lowest set point (pv)"
    annotation(Placement(transformation(extent = {{-113, 34}, {-107, 40}})));
  GridLoop.Interfaces.RealInput pv_f_max(unit = "Hz", start = 55) "Highest set point (pv)"
    annotation(Placement(transformation(extent = {{-113, 27}, {-107, 33}})));
  GridLoop.Interfaces.RealInput mu_pv_p(unit = "1", start = 0.4307692308) "Share of pv"
    annotation(Placement(transformation(extent = {{-113, 19}, {-107, 25}})));
  GridLoop.Interfaces.RealOutput pv_f_set(unit = "Hz") "Set point (pv)"
    annotation(Placement(transformation(extent = {{103, 57}, {117, 71}})));
  GridLoop.Interfaces.RealOutput pv_df_desired(unit = "Hz") "Change of the frequency that is wanted of the device (pv)"
    annotation(Placement(transformation(extent = {{103, 43}, {117, 57}})));
  GridLoop.Interfaces.RealInput battery_p(unit = "MW", start = 0) "Measured active power (battery)"
    annotation(Placement(transformation(extent = {{-113, 12}, {-107, 18}})));
  GridLoop.Interfaces.RealInput battery_p_base(unit = "MW", start = 0) "Active power without the service (battery)"
    annotation(Placement(transformation(extent = {{-113, 4}, {-107, 10}})));
  GridLoop.Interfaces.RealInput battery_f_min(unit = "Hz", start = 45) "Lowest set point (battery)"
    annotation(Placement(transformation(extent = {{-113, -3}, {-107, 3}})));
  GridLoop.Interfaces.RealInput battery_f_max(unit = "Hz", start = 55) "Highest set point (battery)"
    annotation(Placement(transformation(extent = {{-113, -10}, {-107, -4}})));
  GridLoop.Interfaces.RealOutput battery_f_set(unit = "Hz") "Set point (battery)"
    annotation(Placement(transformation(extent = {{103, 29}, {117, 43}})));
  GridLoop.Interfaces.RealOutput battery_df_desired(unit = "Hz") "Change of the frequency that is wanted of the device (battery)"
    annotation(Placement(transformation(extent = {{103, 14}, {117, 28}})));
  GridLoop.Interfaces.RealInput v(unit = "1", start = 1) "Measured voltage"
    annotation(Placement(transformation(extent = {{-113, -18}, {-107, -12}})));
  GridLoop.Interfaces.RealInput v_ref(unit = "1", start = 1) "The voltage that asks for no response"
    annotation(Placement(transformation(extent = {{-113, -25}, {-107, -19}})));
  GridLoop.Interfaces.RealInput wind_q_base(unit = "Mvar", start = 0) "The device's reactive power without the service (wind)"
    annotation(Placement(transformation(extent = {{-113, -33}, {-107, -27}})));
  GridLoop.Interfaces.RealInput wind_q_min(unit = "Mvar", start = -60) "Lowest set point (wind)"
    annotation(Placement(transformation(extent = {{-113, -40}, {-107, -34}})));
  GridLoop.Interfaces.RealInput wind_q_max(unit = "Mvar", start = 60) "Highest set point (wind)"
    annotation(Placement(transformation(extent = {{-113, -47}, {-107, -41}})));
  GridLoop.Interfaces.RealOutput wind_q_set(unit = "Mvar") "Set point (wind)"
    annotation(Placement(transformation(extent = {{103, 0}, {117, 14}})));
  GridLoop.Interfaces.RealOutput wind_dq_desired(unit = "Mvar") "Change of the reactive power that is wanted of the device (wind)"
    annotation(Placement(transformation(extent = {{103, -14}, {117, 0}})));
  GridLoop.Interfaces.RealInput pv_q_base(unit = "Mvar", start = 0) "The device's reactive power without the service (pv)"
    annotation(Placement(transformation(extent = {{-113, -55}, {-107, -49}})));
  GridLoop.Interfaces.RealInput pv_q_min(unit = "Mvar", start = -45) "Lowest set point (pv)"
    annotation(Placement(transformation(extent = {{-113, -62}, {-107, -56}})));
  GridLoop.Interfaces.RealInput pv_q_max(unit = "Mvar", start = 45) "Highest set point (pv)"
    annotation(Placement(transformation(extent = {{-113, -70}, {-107, -64}})));
  GridLoop.Interfaces.RealOutput pv_q_set(unit = "Mvar") "Set point (pv)"
    annotation(Placement(transformation(extent = {{103, -28}, {117, -14}})));
  GridLoop.Interfaces.RealOutput pv_dq_desired(unit = "Mvar") "Change of the reactive power that is wanted of the device (pv)"
    annotation(Placement(transformation(extent = {{103, -43}, {117, -29}})));
  GridLoop.Interfaces.RealInput battery_q_base(unit = "Mvar", start = 0) "The device's reactive power without the service (battery)"
    annotation(Placement(transformation(extent = {{-113, -77}, {-107, -71}})));
  GridLoop.Interfaces.RealInput battery_q_min(unit = "Mvar", start = -80) "Lowest set point (battery)"
    annotation(Placement(transformation(extent = {{-113, -84}, {-107, -78}})));
  GridLoop.Interfaces.RealInput battery_q_max(unit = "Mvar", start = 80) "Highest set point (battery)"
    annotation(Placement(transformation(extent = {{-113, -92}, {-107, -86}})));
  GridLoop.Interfaces.RealOutput battery_q_set(unit = "Mvar") "Set point (battery)"
    annotation(Placement(transformation(extent = {{103, -57}, {117, -43}})));
  GridLoop.Interfaces.RealOutput battery_dq_desired(unit = "Mvar") "Change of the reactive power that is wanted of the device (battery)"
    annotation(Placement(transformation(extent = {{103, -71}, {117, -57}})));
  GridLoop.Interfaces.RealInput dp_total(unit = "MW", start = 0) "Change of the whole plant's active power"
    annotation(Placement(transformation(extent = {{-113, -99}, {-107, -93}})));
  GridLoop.Interfaces.RealOutput df_desired(unit = "Hz") "Change of the frequency that is wanted of the whole plant"
    annotation(Placement(transformation(extent = {{103, -86}, {117, -72}})));
  GridLoop.Interfaces.RealOutput dq_desired(unit = "Mvar") "Change of the reactive power that is wanted of the whole plant"
    annotation(Placement(transformation(extent = {{103, -100}, {117, -86}})));
  WindActive wind_active "Matching control of the frequency of wind (direct)"
    annotation(Placement(transformation(extent = {{-11, 72}, {11, 94}})));
  PvActive pv_active "Matching control of the frequency of pv (direct)"
    annotation(Placement(transformation(extent = {{-11, 39}, {11, 61}})));
  BatteryActive battery_active "Matching control of the frequency of battery (direct)"
    annotation(Placement(transformation(extent = {{-11, 6}, {11, 28}})));
  WindReactive wind_reactive(T_fade = T_fade) "Matching control of the reactive power of wind (direct)"
    annotation(Placement(transformation(extent = {{-11, -28}, {11, -6}})));
  PvReactive pv_reactive(T_fade = T_fade) "Matching control of the reactive power of pv (direct)"
    annotation(Placement(transformation(extent = {{-11, -61}, {11, -39}})));
  BatteryReactive battery_reactive(T_fade = T_fade) "Matching control of the reactive power of battery (direct)"
    annotation(Placement(transformation(extent = {{-11, -94}, {11, -72}})));
protected
  constant GridLoop.Units.Time T = 0.002 "Sample period that the design is for";
  constant Real A_p[1, 1] = {
    {-2.557539166}}
    "State matrix of the desired response of the frequency";
  constant Real B_p[1] = {2.557539166} "Input vector of the desired response of the frequency";
  constant Real C_p[1] = {-0.0234375} "Output vector of the desired response of the frequency";
  discrete Real x_p[1](each start = 0, each fixed = true) "States of the desired response of the frequency";
  constant Real D_q = -6400 "Feedthrough of the desired response of the reactive power";
initial equation
  df_desired = 0;
  dq_desired = 0;
equation
  connect(wind_p, wind_active.p)
    annotation(Line(points = {{-110, 96}, {-12.1, 92.1}}, color = {0, 0, 127}));
  connect(wind_p_base, wind_active.p_base)
    annotation(Line(points = {{-110, 89}, {-12.1, 88.5}}, color = {0, 0, 127}));
  connect(f_ref, wind_active.f_ref)
    annotation(Line(points = {{-110, 81}, {-12.1, 84.9}}, color = {0, 0, 127}));
  connect(wind_f_min, wind_active.f_min)
    annotation(Line(points = {{-110, 74}, {-12.1, 81.1}}, color = {0, 0, 127}));
  connect(wind_f_max, wind_active.f_max)
    annotation(Line(points = {{-110, 67}, {-12.1, 77.5}}, color = {0, 0, 127}));
  connect(mu_wind_p, wind_active.mu_wind)
    annotation(Line(points = {{-110, 59}, {-12.1, 73.9}}, color = {0, 0, 127}));
  connect(wind_f_set, wind_active.f_set)
    annotation(Line(points = {{110, 93}, {12.1, 88.5}}, color = {0, 0, 127}));
  connect(wind_df_desired, wind_active.df_desired)
    annotation(Line(points = {{110, 79}, {12.1, 77.5}}, color = {0, 0, 127}));
  connect(pv_p, pv_active.p)
    annotation(Line(points = {{-110, 52}, {-12.1, 59.1}}, color = {0, 0, 127}));
  connect(pv_p_base, pv_active.p_base)
    annotation(Line(points = {{-110, 44}, {-12.1, 55.5}}, color = {0, 0, 127}));
  connect(f_ref, pv_active.f_ref)
    annotation(Line(points = {{-110, 81}, {-12.1, 51.9}}, color = {0, 0, 127}));
  connect(pv_f_min, pv_active.f_min)
    annotation(Line(points = {{-110, 37}, {-12.1, 48.1}}, color = {0, 0, 127}));
  connect(pv_f_max, pv_active.f_max)
    annotation(Line(points = {{-110, 30}, {-12.1, 44.5}}, color = {0, 0, 127}));
  connect(mu_pv_p, pv_active.mu_pv)
    annotation(Line(points = {{-110, 22}, {-12.1, 40.9}}, color = {0, 0, 127}));
  connect(pv_f_set, pv_active.f_set)
    annotation(Line(points = {{110, 64}, {12.1, 55.5}}, color = {0, 0, 127}));
  connect(pv_df_desired, pv_active.df_desired)
    annotation(Line(points = {{110, 50}, {12.1, 44.5}}, color = {0, 0, 127}));
  connect(battery_p, battery_active.p)
    annotation(Line(points = {{-110, 15}, {-12.1, 26.5}}, color = {0, 0, 127}));
  connect(battery_p_base, battery_active.p_base)
    annotation(Line(points = {{-110, 7}, {-12.1, 23.3}}, color = {0, 0, 127}));
  connect(f_ref, battery_active.f_ref)
    annotation(Line(points = {{-110, 81}, {-12.1, 20.2}}, color = {0, 0, 127}));
  connect(battery_f_min, battery_active.f_min)
    annotation(Line(points = {{-110, 0}, {-12.1, 17}}, color = {0, 0, 127}));
  connect(battery_f_max, battery_active.f_max)
    annotation(Line(points = {{-110, -7}, {-12.1, 13.8}}, color = {0, 0, 127}));
  connect(mu_wind_p, battery_active.mu_wind)
    annotation(Line(points = {{-110, 59}, {-12.1, 10.7}}, color = {0, 0, 127}));
  connect(mu_pv_p, battery_active.mu_pv)
    annotation(Line(points = {{-110, 22}, {-12.1, 7.5}}, color = {0, 0, 127}));
  connect(battery_f_set, battery_active.f_set)
    annotation(Line(points = {{110, 36}, {12.1, 22.5}}, color = {0, 0, 127}));
  connect(battery_df_desired, battery_active.df_desired)
    annotation(Line(points = {{110, 21}, {12.1, 11.5}}, color = {0, 0, 127}));
  connect(v, wind_reactive.v)
    annotation(Line(points = {{-110, -15}, {-12.1, -8.2}}, color = {0, 0, 127}));
  connect(v_ref, wind_reactive.v_ref)
    annotation(Line(points = {{-110, -22}, {-12.1, -12.6}}, color = {0, 0, 127}));
  connect(wind_q_base, wind_reactive.q_base)
    annotation(Line(points = {{-110, -30}, {-12.1, -17}}, color = {0, 0, 127}));
  connect(wind_q_min, wind_reactive.q_min)
    annotation(Line(points = {{-110, -37}, {-12.1, -21.4}}, color = {0, 0, 127}));
  connect(wind_q_max, wind_reactive.q_max)
    annotation(Line(points = {{-110, -44}, {-12.1, -25.8}}, color = {0, 0, 127}));
  connect(wind_q_set, wind_reactive.q_set)
    annotation(Line(points = {{110, 7}, {12.1, -11.5}}, color = {0, 0, 127}));
  connect(wind_dq_desired, wind_reactive.dq_desired)
    annotation(Line(points = {{110, -7}, {12.1, -22.5}}, color = {0, 0, 127}));
  connect(v, pv_reactive.v)
    annotation(Line(points = {{-110, -15}, {-12.1, -41.2}}, color = {0, 0, 127}));
  connect(v_ref, pv_reactive.v_ref)
    annotation(Line(points = {{-110, -22}, {-12.1, -45.6}}, color = {0, 0, 127}));
  connect(pv_q_base, pv_reactive.q_base)
    annotation(Line(points = {{-110, -52}, {-12.1, -50}}, color = {0, 0, 127}));
  connect(pv_q_min, pv_reactive.q_min)
    annotation(Line(points = {{-110, -59}, {-12.1, -54.4}}, color = {0, 0, 127}));
  connect(pv_q_max, pv_reactive.q_max)
    annotation(Line(points = {{-110, -67}, {-12.1, -58.8}}, color = {0, 0, 127}));
  connect(pv_q_set, pv_reactive.q_set)
    annotation(Line(points = {{110, -21}, {12.1, -44.5}}, color = {0, 0, 127}));
  connect(pv_dq_desired, pv_reactive.dq_desired)
    annotation(Line(points = {{110, -36}, {12.1, -55.5}}, color = {0, 0, 127}));
  connect(v, battery_reactive.v)
    annotation(Line(points = {{-110, -15}, {-12.1, -74.2}}, color = {0, 0, 127}));
  connect(v_ref, battery_reactive.v_ref)
    annotation(Line(points = {{-110, -22}, {-12.1, -78.6}}, color = {0, 0, 127}));
  connect(battery_q_base, battery_reactive.q_base)
    annotation(Line(points = {{-110, -74}, {-12.1, -83}}, color = {0, 0, 127}));
  connect(battery_q_min, battery_reactive.q_min)
    annotation(Line(points = {{-110, -81}, {-12.1, -87.4}}, color = {0, 0, 127}));
  connect(battery_q_max, battery_reactive.q_max)
    annotation(Line(points = {{-110, -89}, {-12.1, -91.8}}, color = {0, 0, 127}));
  connect(battery_q_set, battery_reactive.q_set)
    annotation(Line(points = {{110, -50}, {12.1, -77.5}}, color = {0, 0, 127}));
  connect(battery_dq_desired, battery_reactive.dq_desired)
    annotation(Line(points = {{110, -64}, {12.1, -88.5}}, color = {0, 0, 127}));
  when sample(0, T) then
    df_desired = C_p*pre(x_p);
    x_p = pre(x_p) + T*(A_p*pre(x_p) + B_p*dp_total);
    dq_desired = D_q*(v - v_ref);
  end when;
  annotation(Documentation(info = "<html>
<p>Each device's controller works by itself; they share only the measured frequency, the voltage, any adaptive shares and any switches. An input that is left open keeps the value of the design.</p>
<p>The outputs without a device's name give the response that is wanted of the whole plant.</p>
</html>"));
end Controller;
