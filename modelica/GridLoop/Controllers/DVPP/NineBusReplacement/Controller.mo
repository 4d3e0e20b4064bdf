within GridLoop.Controllers.DVPP.NineBusReplacement;
block Controller "The matching controllers of all devices in one block"
  extends GridLoop.Icons.Controller;
  parameter GridLoop.Units.Time T_fade(min = 0) = 1 "Mean duration of starting and of switching";
  GridLoop.Interfaces.RealInput f(unit = "Hz", start = 50) "Measured frequency"
    annotation(Placement(transformation(extent = {{-113, 94}, {-107, 100}})));
  GridLoop.Interfaces.RealInput f_ref(unit = "Hz", start = 50) "The frequency that asks for no response"
    annotation(Placement(transformation(extent = {{-113, 87}, {-107, 93}})));
  GridLoop.Interfaces.RealInput wind_p_base(unit = "MW", start = 0) "The device's active power without the service (wind)"
    annotation(Placement(transformation(extent = {{-113, 80}, {-107, 86}})));
  GridLoop.Interfaces.RealInput wind_p(unit = "MW", start = 0) "The device's measured active power (wind)"
    annotation(Placement(transformation(extent = {{-113, 74}, {-107, 80}})));
  GridLoop.Interfaces.RealInput wind_p_min(unit = "MW", start = -28) "Lowest set point (wind)"
    annotation(Placement(transformation(extent = {{-113, 67}, {-107, 73}})));
  GridLoop.Interfaces.RealInput wind_p_max(unit = "MW", start = 8.9) "Highest set point (wind)"
    annotation(Placement(transformation(extent = {{-113, 60}, {-107, 66}})));
  GridLoop.Interfaces.RealInput mu_wind_p(unit = "1", start = 0.5692307692) "Share of wind"
    annotation(Placement(transformation(extent = {{-113, 54}, {-107, 60}})));
  GridLoop.Interfaces.RealOutput wind_p_set(unit = "MW") "Set point (wind)"
    annotation(Placement(transformation(extent = {{103, 86}, {117, 100}})));
  GridLoop.Interfaces.RealOutput wind_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (wind)"
    annotation(Placement(transformation(extent = {{103, 72}, {117, 86}})));
  GridLoop.Interfaces.RealInput pv_p_base(unit = "MW", start = 0) "The device's active power without the service (pv)"
    annotation(Placement(transformation(extent = {{-113, 47}, {-107, 53}})));
  GridLoop.Interfaces.RealInput pv_p(unit = "MW", start = 0) "The device's measured active power (pv)"
    annotation(Placement(transformation(extent = {{-113, 40}, {-107, 46}})));
  GridLoop.Interfaces.RealInput pv_p_min(unit = "MW", start = -18.7) "Lowest set point (pv)"
    annotation(Placement(transformation(extent = {{-113, 34}, {-107, 40}})));
  GridLoop.Interfaces.RealInput pv_p_max(unit = "MW", start = 9.3) "Highest set point (pv)"
    annotation(Placement(transformation(extent = {{-113, 27}, {-107, 33}})));
  GridLoop.Interfaces.RealInput mu_pv_p(unit = "1", start = 0.4307692308) "Share of pv"
    annotation(Placement(transformation(extent = {{-113, 20}, {-107, 26}})));
  GridLoop.Interfaces.RealOutput pv_p_set(unit = "MW") "Set point (pv)"
    annotation(Placement(transformation(extent = {{103, 57}, {117, 71}})));
  GridLoop.Interfaces.RealOutput pv_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (pv)"
    annotation(Placement(transformation(extent = {{103, 43}, {117, 57}})));
  GridLoop.Interfaces.RealInput statcom_p_base(unit = "MW", start = 0) "The device's active power without the service (statcom)"
    annotation(Placement(transformation(extent = {{-113, 14}, {-107, 20}})));
  GridLoop.Interfaces.RealInput statcom_p(unit = "MW", start = 0) "The device's measured active power (statcom)"
    annotation(Placement(transformation(extent = {{-113, 7}, {-107, 13}})));
  GridLoop.Interfaces.RealInput statcom_p_min(unit = "MW", start = -80) "Lowest set point (statcom)"
    annotation(Placement(transformation(extent = {{-113, 0}, {-107, 6}})));
  GridLoop.Interfaces.RealInput statcom_p_max(unit = "MW", start = 80) "Highest set point (statcom)"
    annotation(Placement(transformation(extent = {{-113, -6}, {-107, 0}})));
  GridLoop.Interfaces.RealOutput statcom_p_set(unit = "MW") "Set point (statcom)"
    annotation(Placement(transformation(extent = {{103, 29}, {117, 43}})));
  GridLoop.Interfaces.RealOutput statcom_dp_desired(unit = "MW") "Change of the active power that is wanted of the device (statcom)"
    annotation(Placement(transformation(extent = {{103, 14}, {117, 28}})));
  GridLoop.Interfaces.RealInput v(unit = "1", start = 1) "Measured voltage"
    annotation(Placement(transformation(extent = {{-113, -13}, {-107, -7}})));
  GridLoop.Interfaces.RealInput v_ref(unit = "1", start = 1) "The voltage that asks for no response"
    annotation(Placement(transformation(extent = {{-113, -20}, {-107, -14}})));
  GridLoop.Interfaces.RealInput wind_q_base(unit = "Mvar", start = 0) "The device's reactive power without the service (wind)"
    annotation(Placement(transformation(extent = {{-113, -26}, {-107, -20}})));
  GridLoop.Interfaces.RealInput wind_q(unit = "Mvar", start = 0) "The device's measured reactive power (wind)"
    annotation(Placement(transformation(extent = {{-113, -33}, {-107, -27}})));
  GridLoop.Interfaces.RealInput wind_q_min(unit = "Mvar", start = -60) "Lowest set point (wind)"
    annotation(Placement(transformation(extent = {{-113, -40}, {-107, -34}})));
  GridLoop.Interfaces.RealInput wind_q_max(unit = "Mvar", start = 60) "Highest set point (wind)"
    annotation(Placement(transformation(extent = {{-113, -46}, {-107, -40}})));
  GridLoop.Interfaces.RealOutput wind_q_set(unit = "Mvar") "Set point (wind)"
    annotation(Placement(transformation(extent = {{103, 0}, {117, 14}})));
  GridLoop.Interfaces.RealOutput wind_dq_desired(unit = "Mvar") "Change of the reactive power that is wanted of the device (wind)"
    annotation(Placement(transformation(extent = {{103, -14}, {117, 0}})));
  GridLoop.Interfaces.RealInput pv_q_base(unit = "Mvar", start = 0) "The device's reactive power without the service (pv)"
    annotation(Placement(transformation(extent = {{-113, -53}, {-107, -47}})));
  GridLoop.Interfaces.RealInput pv_q(unit = "Mvar", start = 0) "The device's measured reactive power (pv)"
    annotation(Placement(transformation(extent = {{-113, -60}, {-107, -54}})));
  GridLoop.Interfaces.RealInput pv_q_min(unit = "Mvar", start = -45) "Lowest set point (pv)"
    annotation(Placement(transformation(extent = {{-113, -66}, {-107, -60}})));
  GridLoop.Interfaces.RealInput pv_q_max(unit = "Mvar", start = 45) "Highest set point (pv)"
    annotation(Placement(transformation(extent = {{-113, -73}, {-107, -67}})));
  GridLoop.Interfaces.RealOutput pv_q_set(unit = "Mvar") "Set point (pv)"
    annotation(Placement(transformation(extent = {{103, -28}, {117, -14}})));
  GridLoop.Interfaces.RealOutput pv_dq_desired(unit = "Mvar") "Change of the reactive power that is wanted of the device (pv)"
    annotation(Placement(transformation(extent = {{103, -43}, {117, -29}})));
  GridLoop.Interfaces.RealInput statcom_q_base(unit = "Mvar", start = 0) "The device's reactive power without the service (statcom)"
    annotation(Placement(transformation(extent = {{-113, -80}, {-107, -74}})));
  GridLoop.Interfaces.RealInput statcom_q(unit = "Mvar", start = 0) "The device's measured reactive power (statcom)"
    annotation(Placement(transformation(extent = {{-113, -86}, {-107, -80}})));
  GridLoop.Interfaces.RealInput statcom_q_min(unit = "Mvar", start = -80) "Lowest set point (statcom)"
    annotation(Placement(transformation(extent = {{-113, -93}, {-107, -87}})));
  GridLoop.Interfaces.RealInput statcom_q_max(unit = "Mvar", start = 80) "Highest set point (statcom)"
    annotation(Placement(transformation(extent = {{-113, -100}, {-107, -94}})));
  GridLoop.Interfaces.RealOutput statcom_q_set(unit = "Mvar") "Set point (statcom)"
    annotation(Placement(transformation(extent = {{103, -57}, {117, -43}})));
  GridLoop.Interfaces.RealOutput statcom_dq_desired(unit = "Mvar") "Change of the reactive power that is wanted of the device (statcom)"
    annotation(Placement(transformation(extent = {{103, -71}, {117, -57}})));
  GridLoop.Interfaces.RealOutput dp_desired(unit = "MW") "Change of the active power that is wanted of the whole plant"
    annotation(Placement(transformation(extent = {{103, -86}, {117, -72}})));
  GridLoop.Interfaces.RealOutput dq_desired(unit = "Mvar") "Change of the reactive power that is wanted of the whole plant"
    annotation(Placement(transformation(extent = {{103, -100}, {117, -86}})));
  WindActive wind_active(T_fade = T_fade) "Matching control of the active power of wind (LPV H-infinity)"
    annotation(Placement(transformation(extent = {{-11, 72}, {11, 94}})));
  PvActive pv_active(T_fade = T_fade) "Matching control of the active power of pv (LPV H-infinity)"
    annotation(Placement(transformation(extent = {{-11, 39}, {11, 61}})));
  StatcomActive statcom_active(T_fade = T_fade) "Matching control of the active power of statcom (LPV H-infinity)"
    annotation(Placement(transformation(extent = {{-11, 6}, {11, 28}})));
  WindReactive wind_reactive(T_fade = T_fade) "Matching control of the reactive power of wind (H-infinity)"
    annotation(Placement(transformation(extent = {{-11, -28}, {11, -6}})));
  PvReactive pv_reactive(T_fade = T_fade) "Matching control of the reactive power of pv (H-infinity)"
    annotation(Placement(transformation(extent = {{-11, -61}, {11, -39}})));
  StatcomReactive statcom_reactive(T_fade = T_fade) "Matching control of the reactive power of statcom (H-infinity)"
    annotation(Placement(transformation(extent = {{-11, -94}, {11, -72}})));
protected
  constant GridLoop.Units.Time T = 0.005 "Sample period that the design is for";
  constant Real A_p[1, 1] = {
    {-4.938017594}}
    "State matrix of the desired response of the active power";
  constant Real B_p[1] = {4.938017594} "Input vector of the desired response of the active power";
  constant Real C_p[1] = {40.53333333} "Output vector of the desired response of the active power";
  constant Real D_p = -83.2 "Feedthrough of the desired response of the active power";
  discrete Real x_p[1](each start = 0, each fixed = true) "States of the desired response of the active power";
  constant Real A_q[1, 1] = {
    {-4.938017594}}
    "State matrix of the desired response of the reactive power";
  constant Real B_q[1] = {4.938017594} "Input vector of the desired response of the reactive power";
  constant Real C_q[1] = {-6400} "Output vector of the desired response of the reactive power";
  discrete Real x_q[1](each start = 0, each fixed = true) "States of the desired response of the reactive power";
initial equation
  dp_desired = 0;
  dq_desired = 0;
equation
  connect(f, wind_active.f)
    annotation(Line(points = {{-110, 97}, {-12.1, 92.5}}, color = {0, 0, 127}));
  connect(f_ref, wind_active.f_ref)
    annotation(Line(points = {{-110, 90}, {-12.1, 89.3}}, color = {0, 0, 127}));
  connect(wind_p_base, wind_active.p_base)
    annotation(Line(points = {{-110, 83}, {-12.1, 86.2}}, color = {0, 0, 127}));
  connect(wind_p, wind_active.p)
    annotation(Line(points = {{-110, 77}, {-12.1, 83}}, color = {0, 0, 127}));
  connect(wind_p_min, wind_active.p_min)
    annotation(Line(points = {{-110, 70}, {-12.1, 79.8}}, color = {0, 0, 127}));
  connect(wind_p_max, wind_active.p_max)
    annotation(Line(points = {{-110, 63}, {-12.1, 76.7}}, color = {0, 0, 127}));
  connect(mu_wind_p, wind_active.mu_wind)
    annotation(Line(points = {{-110, 57}, {-12.1, 73.5}}, color = {0, 0, 127}));
  connect(wind_p_set, wind_active.p_set)
    annotation(Line(points = {{110, 93}, {12.1, 88.5}}, color = {0, 0, 127}));
  connect(wind_dp_desired, wind_active.dp_desired)
    annotation(Line(points = {{110, 79}, {12.1, 77.5}}, color = {0, 0, 127}));
  connect(f, pv_active.f)
    annotation(Line(points = {{-110, 97}, {-12.1, 59.5}}, color = {0, 0, 127}));
  connect(f_ref, pv_active.f_ref)
    annotation(Line(points = {{-110, 90}, {-12.1, 56.3}}, color = {0, 0, 127}));
  connect(pv_p_base, pv_active.p_base)
    annotation(Line(points = {{-110, 50}, {-12.1, 53.2}}, color = {0, 0, 127}));
  connect(pv_p, pv_active.p)
    annotation(Line(points = {{-110, 43}, {-12.1, 50}}, color = {0, 0, 127}));
  connect(pv_p_min, pv_active.p_min)
    annotation(Line(points = {{-110, 37}, {-12.1, 46.8}}, color = {0, 0, 127}));
  connect(pv_p_max, pv_active.p_max)
    annotation(Line(points = {{-110, 30}, {-12.1, 43.7}}, color = {0, 0, 127}));
  connect(mu_pv_p, pv_active.mu_pv)
    annotation(Line(points = {{-110, 23}, {-12.1, 40.5}}, color = {0, 0, 127}));
  connect(pv_p_set, pv_active.p_set)
    annotation(Line(points = {{110, 64}, {12.1, 55.5}}, color = {0, 0, 127}));
  connect(pv_dp_desired, pv_active.dp_desired)
    annotation(Line(points = {{110, 50}, {12.1, 44.5}}, color = {0, 0, 127}));
  connect(f, statcom_active.f)
    annotation(Line(points = {{-110, 97}, {-12.1, 26.7}}, color = {0, 0, 127}));
  connect(f_ref, statcom_active.f_ref)
    annotation(Line(points = {{-110, 90}, {-12.1, 23.8}}, color = {0, 0, 127}));
  connect(statcom_p_base, statcom_active.p_base)
    annotation(Line(points = {{-110, 17}, {-12.1, 21.2}}, color = {0, 0, 127}));
  connect(statcom_p, statcom_active.p)
    annotation(Line(points = {{-110, 10}, {-12.1, 18.3}}, color = {0, 0, 127}));
  connect(statcom_p_min, statcom_active.p_min)
    annotation(Line(points = {{-110, 3}, {-12.1, 15.7}}, color = {0, 0, 127}));
  connect(statcom_p_max, statcom_active.p_max)
    annotation(Line(points = {{-110, -3}, {-12.1, 12.8}}, color = {0, 0, 127}));
  connect(mu_wind_p, statcom_active.mu_wind)
    annotation(Line(points = {{-110, 57}, {-12.1, 10.2}}, color = {0, 0, 127}));
  connect(mu_pv_p, statcom_active.mu_pv)
    annotation(Line(points = {{-110, 23}, {-12.1, 7.3}}, color = {0, 0, 127}));
  connect(statcom_p_set, statcom_active.p_set)
    annotation(Line(points = {{110, 36}, {12.1, 22.5}}, color = {0, 0, 127}));
  connect(statcom_dp_desired, statcom_active.dp_desired)
    annotation(Line(points = {{110, 21}, {12.1, 11.5}}, color = {0, 0, 127}));
  connect(v, wind_reactive.v)
    annotation(Line(points = {{-110, -10}, {-12.1, -7.9}}, color = {0, 0, 127}));
  connect(v_ref, wind_reactive.v_ref)
    annotation(Line(points = {{-110, -17}, {-12.1, -11.5}}, color = {0, 0, 127}));
  connect(wind_q_base, wind_reactive.q_base)
    annotation(Line(points = {{-110, -23}, {-12.1, -15.1}}, color = {0, 0, 127}));
  connect(wind_q, wind_reactive.q)
    annotation(Line(points = {{-110, -30}, {-12.1, -18.9}}, color = {0, 0, 127}));
  connect(wind_q_min, wind_reactive.q_min)
    annotation(Line(points = {{-110, -37}, {-12.1, -22.5}}, color = {0, 0, 127}));
  connect(wind_q_max, wind_reactive.q_max)
    annotation(Line(points = {{-110, -43}, {-12.1, -26.1}}, color = {0, 0, 127}));
  connect(wind_q_set, wind_reactive.q_set)
    annotation(Line(points = {{110, 7}, {12.1, -11.5}}, color = {0, 0, 127}));
  connect(wind_dq_desired, wind_reactive.dq_desired)
    annotation(Line(points = {{110, -7}, {12.1, -22.5}}, color = {0, 0, 127}));
  connect(v, pv_reactive.v)
    annotation(Line(points = {{-110, -10}, {-12.1, -40.9}}, color = {0, 0, 127}));
  connect(v_ref, pv_reactive.v_ref)
    annotation(Line(points = {{-110, -17}, {-12.1, -44.5}}, color = {0, 0, 127}));
  connect(pv_q_base, pv_reactive.q_base)
    annotation(Line(points = {{-110, -50}, {-12.1, -48.1}}, color = {0, 0, 127}));
  connect(pv_q, pv_reactive.q)
    annotation(Line(points = {{-110, -57}, {-12.1, -51.9}}, color = {0, 0, 127}));
  connect(pv_q_min, pv_reactive.q_min)
    annotation(Line(points = {{-110, -63}, {-12.1, -55.5}}, color = {0, 0, 127}));
  connect(pv_q_max, pv_reactive.q_max)
    annotation(Line(points = {{-110, -70}, {-12.1, -59.1}}, color = {0, 0, 127}));
  connect(pv_q_set, pv_reactive.q_set)
    annotation(Line(points = {{110, -21}, {12.1, -44.5}}, color = {0, 0, 127}));
  connect(pv_dq_desired, pv_reactive.dq_desired)
    annotation(Line(points = {{110, -36}, {12.1, -55.5}}, color = {0, 0, 127}));
  connect(v, statcom_reactive.v)
    annotation(Line(points = {{-110, -10}, {-12.1, -73.9}}, color = {0, 0, 127}));
  connect(v_ref, statcom_reactive.v_ref)
    annotation(Line(points = {{-110, -17}, {-12.1, -77.5}}, color = {0, 0, 127}));
  connect(statcom_q_base, statcom_reactive.q_base)
    annotation(Line(points = {{-110, -77}, {-12.1, -81.1}}, color = {0, 0, 127}));
  connect(statcom_q, statcom_reactive.q)
    annotation(Line(points = {{-110, -83}, {-12.1, -84.9}}, color = {0, 0, 127}));
  connect(statcom_q_min, statcom_reactive.q_min)
    annotation(Line(points = {{-110, -90}, {-12.1, -88.5}}, color = {0, 0, 127}));
  connect(statcom_q_max, statcom_reactive.q_max)
    annotation(Line(points = {{-110, -97}, {-12.1, -92.1}}, color = {0, 0, 127}));
  connect(statcom_q_set, statcom_reactive.q_set)
    annotation(Line(points = {{110, -50}, {12.1, -77.5}}, color = {0, 0, 127}));
  connect(statcom_dq_desired, statcom_reactive.dq_desired)
    annotation(Line(points = {{110, -64}, {12.1, -88.5}}, color = {0, 0, 127}));
  when sample(0, T) then
    dp_desired = C_p*pre(x_p) + D_p*(f - f_ref);
    x_p = pre(x_p) + T*(A_p*pre(x_p) + B_p*(f - f_ref));
    dq_desired = C_q*pre(x_q);
    x_q = pre(x_q) + T*(A_q*pre(x_q) + B_q*(v - v_ref));
  end when;
  annotation(Documentation(info = "<html>
<p>Each device's controller works by itself; they share only the measured frequency, the voltage, any adaptive shares and any switches. An input that is left open keeps the value of the design.</p>
<p>The outputs without a device's name give the response that is wanted of the whole plant.</p>
</html>"));
end Controller;
