within GridLoop.Controllers.DVPP.HybridWind;
block Controller "The matching controllers of all devices in one block"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput f(unit = "Hz", start = 50) "Measured frequency"
    annotation(Placement(transformation(extent = {{-113, 93}, {-107, 99}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 50) "Frequency at that power"
    annotation(Placement(transformation(extent = {{-113, 85}, {-107, 91}})));
  GridLoop.Interfaces.RealInput wind_p_base(unit = "MW", start = 0) "The device's active power without the service (wind)"
    annotation(Placement(transformation(extent = {{-113, 78}, {-107, 84}})));
  GridLoop.Interfaces.RealInput wind_p(unit = "MW", start = 0) "The device's measured active power (wind)"
    annotation(Placement(transformation(extent = {{-113, 70}, {-107, 76}})));
  GridLoop.Interfaces.RealInput wind_p_min(unit = "MW", start = -28) "Lowest set point (wind)"
    annotation(Placement(transformation(extent = {{-113, 62}, {-107, 68}})));
  GridLoop.Interfaces.RealInput wind_p_max(unit = "MW", start = 8.9) "Highest set point (wind)"
    annotation(Placement(transformation(extent = {{-113, 55}, {-107, 61}})));
  GridLoop.Interfaces.RealOutput wind_p_set(unit = "MW") "Set point (wind)"
    annotation(Placement(transformation(extent = {{103, 86}, {117, 100}})));
  GridLoop.Interfaces.RealOutput wind_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (wind)"
    annotation(Placement(transformation(extent = {{103, 72}, {117, 86}})));
  GridLoop.Interfaces.RealInput pv_p(unit = "MW", start = 0) "Measured active power (pv)"
    annotation(Placement(transformation(extent = {{-113, 47}, {-107, 53}})));
  GridLoop.Interfaces.RealInput pv_p_base(unit = "MW", start = 0) "Active power without the service (pv)"
    annotation(Placement(transformation(extent = {{-113, 39}, {-107, 45}})));
  GridLoop.Interfaces.RealInput pv_f_min(unit = "Hz", start = 45) "Lowest set point (pv)"
    annotation(Placement(transformation(extent = {{-113, 32}, {-107, 38}})));
  GridLoop.Interfaces.RealInput pv_f_max(unit = "Hz", start = 55) "Highest set point (pv)"
    annotation(Placement(transformation(extent = {{-113, 24}, {-107, 30}})));
  GridLoop.Interfaces.RealOutput pv_f_set(unit = "Hz") "Set point (pv)"
    annotation(Placement(transformation(extent = {{103, 57}, {117, 71}})));
  GridLoop.Interfaces.RealOutput pv_df_desired(unit = "Hz") "Change of the frequency that is wanted of the device (pv)"
    annotation(Placement(transformation(extent = {{103, 43}, {117, 57}})));
  GridLoop.Interfaces.RealInput battery_p(unit = "MW", start = 0) "Measured active power (battery)"
    annotation(Placement(transformation(extent = {{-113, 16}, {-107, 22}})));
  GridLoop.Interfaces.RealInput battery_p_base(unit = "MW", start = 0) "Active power without the service (battery)"
    annotation(Placement(transformation(extent = {{-113, 9}, {-107, 15}})));
  GridLoop.Interfaces.RealInput battery_f_min(unit = "Hz", start = 45) "Lowest set point (battery)"
    annotation(Placement(transformation(extent = {{-113, 1}, {-107, 7}})));
  GridLoop.Interfaces.RealInput battery_f_max(unit = "Hz", start = 55) "Highest set point (battery)"
    annotation(Placement(transformation(extent = {{-113, -7}, {-107, -1}})));
  GridLoop.Interfaces.RealOutput battery_f_set(unit = "Hz") "Set point (battery)"
    annotation(Placement(transformation(extent = {{103, 29}, {117, 43}})));
  GridLoop.Interfaces.RealOutput battery_df_desired(unit = "Hz") "Change of the frequency that is wanted of the device (battery)"
    annotation(Placement(transformation(extent = {{103, 14}, {117, 28}})));
  GridLoop.Interfaces.RealInput v(unit = "1", start = 1) "Measured voltage"
    annotation(Placement(transformation(extent = {{-113, -15}, {-107, -9}})));
  GridLoop.Interfaces.RealInput v_ref(unit = "1", start = 1) "The voltage that asks for no response"
    annotation(Placement(transformation(extent = {{-113, -22}, {-107, -16}})));
  GridLoop.Interfaces.RealInput wind_q_base(unit = "Mvar", start = 0) "The device's reactive power without the service (wind)"
    annotation(Placement(transformation(extent = {{-113, -30}, {-107, -24}})));
  GridLoop.Interfaces.RealInput wind_q_min(unit = "Mvar", start = -60) "Lowest set point (wind)"
    annotation(Placement(transformation(extent = {{-113, -38}, {-107, -32}})));
  GridLoop.Interfaces.RealInput wind_q_max(unit = "Mvar", start = 60) "Highest set point (wind)"
    annotation(Placement(transformation(extent = {{-113, -45}, {-107, -39}})));
  GridLoop.Interfaces.RealOutput wind_q_set(unit = "Mvar") "Set point (wind)"
    annotation(Placement(transformation(extent = {{103, 0}, {117, 14}})));
  GridLoop.Interfaces.RealOutput wind_dq_desired(unit = "Mvar") "Change of the reactive power that is wanted of the device (wind)"
    annotation(Placement(transformation(extent = {{103, -14}, {117, 0}})));
  GridLoop.Interfaces.RealInput pv_q_base(unit = "Mvar", start = 0) "The device's reactive power without the service (pv)"
    annotation(Placement(transformation(extent = {{-113, -53}, {-107, -47}})));
  GridLoop.Interfaces.RealInput pv_q_min(unit = "Mvar", start = -45) "Lowest set point (pv)"
    annotation(Placement(transformation(extent = {{-113, -61}, {-107, -55}})));
  GridLoop.Interfaces.RealInput pv_q_max(unit = "Mvar", start = 45) "Highest set point (pv)"
    annotation(Placement(transformation(extent = {{-113, -68}, {-107, -62}})));
  GridLoop.Interfaces.RealOutput pv_q_set(unit = "Mvar") "Set point (pv)"
    annotation(Placement(transformation(extent = {{103, -28}, {117, -14}})));
  GridLoop.Interfaces.RealOutput pv_dq_desired(unit = "Mvar") "Change of the reactive power that is wanted of the device (pv)"
    annotation(Placement(transformation(extent = {{103, -43}, {117, -29}})));
  GridLoop.Interfaces.RealInput battery_q_base(unit = "Mvar", start = 0) "The device's reactive power without the service (battery)"
    annotation(Placement(transformation(extent = {{-113, -76}, {-107, -70}})));
  GridLoop.Interfaces.RealInput battery_q_min(unit = "Mvar", start = -80) "Lowest set point (battery)"
    annotation(Placement(transformation(extent = {{-113, -84}, {-107, -78}})));
  GridLoop.Interfaces.RealInput battery_q_max(unit = "Mvar", start = 80) "Highest set point (battery)"
    annotation(Placement(transformation(extent = {{-113, -91}, {-107, -85}})));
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
  WindActive wind_active(T_fade = T_fade) "Matching control of the active power of wind (H-infinity)"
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
  connect(f, wind_active.f)
    annotation(Line(points = {{-110, 96}, {-12.1, 92.1}}, color = {0, 0, 127}));
  connect(f_ref, wind_active.f_ref)
    annotation(Line(points = {{-110, 88}, {-12.1, 88.5}}, color = {0, 0, 127}));
  connect(wind_p_base, wind_active.p_base)
    annotation(Line(points = {{-110, 81}, {-12.1, 84.9}}, color = {0, 0, 127}));
  connect(wind_p, wind_active.p)
    annotation(Line(points = {{-110, 73}, {-12.1, 81.1}}, color = {0, 0, 127}));
  connect(wind_p_min, wind_active.p_min)
    annotation(Line(points = {{-110, 65}, {-12.1, 77.5}}, color = {0, 0, 127}));
  connect(wind_p_max, wind_active.p_max)
    annotation(Line(points = {{-110, 58}, {-12.1, 73.9}}, color = {0, 0, 127}));
  connect(wind_p_set, wind_active.p_set)
    annotation(Line(points = {{110, 93}, {12.1, 88.5}}, color = {0, 0, 127}));
  connect(wind_dp_desired, wind_active.dp_desired)
    annotation(Line(points = {{110, 79}, {12.1, 77.5}}, color = {0, 0, 127}));
  connect(pv_p, pv_active.p)
    annotation(Line(points = {{-110, 50}, {-12.1, 58.8}}, color = {0, 0, 127}));
  connect(pv_p_base, pv_active.p_base)
    annotation(Line(points = {{-110, 42}, {-12.1, 54.4}}, color = {0, 0, 127}));
  connect(f_ref, pv_active.f_ref)
    annotation(Line(points = {{-110, 88}, {-12.1, 50}}, color = {0, 0, 127}));
  connect(pv_f_min, pv_active.f_min)
    annotation(Line(points = {{-110, 35}, {-12.1, 45.6}}, color = {0, 0, 127}));
  connect(pv_f_max, pv_active.f_max)
    annotation(Line(points = {{-110, 27}, {-12.1, 41.2}}, color = {0, 0, 127}));
  connect(pv_f_set, pv_active.f_set)
    annotation(Line(points = {{110, 64}, {12.1, 55.5}}, color = {0, 0, 127}));
  connect(pv_df_desired, pv_active.df_desired)
    annotation(Line(points = {{110, 50}, {12.1, 44.5}}, color = {0, 0, 127}));
  connect(battery_p, battery_active.p)
    annotation(Line(points = {{-110, 19}, {-12.1, 25.8}}, color = {0, 0, 127}));
  connect(battery_p_base, battery_active.p_base)
    annotation(Line(points = {{-110, 12}, {-12.1, 21.4}}, color = {0, 0, 127}));
  connect(f_ref, battery_active.f_ref)
    annotation(Line(points = {{-110, 88}, {-12.1, 17}}, color = {0, 0, 127}));
  connect(battery_f_min, battery_active.f_min)
    annotation(Line(points = {{-110, 4}, {-12.1, 12.6}}, color = {0, 0, 127}));
  connect(battery_f_max, battery_active.f_max)
    annotation(Line(points = {{-110, -4}, {-12.1, 8.2}}, color = {0, 0, 127}));
  connect(battery_f_set, battery_active.f_set)
    annotation(Line(points = {{110, 36}, {12.1, 22.5}}, color = {0, 0, 127}));
  connect(battery_df_desired, battery_active.df_desired)
    annotation(Line(points = {{110, 21}, {12.1, 11.5}}, color = {0, 0, 127}));
  connect(v, wind_reactive.v)
    annotation(Line(points = {{-110, -12}, {-12.1, -8.2}}, color = {0, 0, 127}));
  connect(v_ref, wind_reactive.v_ref)
    annotation(Line(points = {{-110, -19}, {-12.1, -12.6}}, color = {0, 0, 127}));
  connect(wind_q_base, wind_reactive.q_base)
    annotation(Line(points = {{-110, -27}, {-12.1, -17}}, color = {0, 0, 127}));
  connect(wind_q_min, wind_reactive.q_min)
    annotation(Line(points = {{-110, -35}, {-12.1, -21.4}}, color = {0, 0, 127}));
  connect(wind_q_max, wind_reactive.q_max)
    annotation(Line(points = {{-110, -42}, {-12.1, -25.8}}, color = {0, 0, 127}));
  connect(wind_q_set, wind_reactive.q_set)
    annotation(Line(points = {{110, 7}, {12.1, -11.5}}, color = {0, 0, 127}));
  connect(wind_dq_desired, wind_reactive.dq_desired)
    annotation(Line(points = {{110, -7}, {12.1, -22.5}}, color = {0, 0, 127}));
  connect(v, pv_reactive.v)
    annotation(Line(points = {{-110, -12}, {-12.1, -41.2}}, color = {0, 0, 127}));
  connect(v_ref, pv_reactive.v_ref)
    annotation(Line(points = {{-110, -19}, {-12.1, -45.6}}, color = {0, 0, 127}));
  connect(pv_q_base, pv_reactive.q_base)
    annotation(Line(points = {{-110, -50}, {-12.1, -50}}, color = {0, 0, 127}));
  connect(pv_q_min, pv_reactive.q_min)
    annotation(Line(points = {{-110, -58}, {-12.1, -54.4}}, color = {0, 0, 127}));
  connect(pv_q_max, pv_reactive.q_max)
    annotation(Line(points = {{-110, -65}, {-12.1, -58.8}}, color = {0, 0, 127}));
  connect(pv_q_set, pv_reactive.q_set)
    annotation(Line(points = {{110, -21}, {12.1, -44.5}}, color = {0, 0, 127}));
  connect(pv_dq_desired, pv_reactive.dq_desired)
    annotation(Line(points = {{110, -36}, {12.1, -55.5}}, color = {0, 0, 127}));
  connect(v, battery_reactive.v)
    annotation(Line(points = {{-110, -12}, {-12.1, -74.2}}, color = {0, 0, 127}));
  connect(v_ref, battery_reactive.v_ref)
    annotation(Line(points = {{-110, -19}, {-12.1, -78.6}}, color = {0, 0, 127}));
  connect(battery_q_base, battery_reactive.q_base)
    annotation(Line(points = {{-110, -73}, {-12.1, -83}}, color = {0, 0, 127}));
  connect(battery_q_min, battery_reactive.q_min)
    annotation(Line(points = {{-110, -81}, {-12.1, -87.4}}, color = {0, 0, 127}));
  connect(battery_q_max, battery_reactive.q_max)
    annotation(Line(points = {{-110, -88}, {-12.1, -91.8}}, color = {0, 0, 127}));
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
