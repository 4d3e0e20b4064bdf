within GridLoop.Controllers.HybridPlant.Parts;
partial block Controller "The plant controller without its ports to the assets"
  extends Icons.Controller;
  parameter Units.Time T(min = 1e-6) = 0.1 "Sample period (assumed)" annotation(Dialog(group = "Sampling"));
  parameter Units.ApparentPower_MVA S(min = 0) = 50 "Rating of the connection" annotation(Dialog(group = "Connection"));
  parameter Units.Frequency curve_f[10] = {49.5, 49.9, 50.1, 50.5, 50.5, 50.5, 50.5, 50.5, 50.5, 50.5}
    "Frequencies of the FCR curve, rising; repeat the last to use fewer points" annotation(Dialog(group = "FCR curve"));
  parameter Units.PerUnit curve_p[10] = {1, 0, 0, -1, -1, -1, -1, -1, -1, -1}
    "Activation at those frequencies: 1 is the whole upward volume, -1 the whole downward one"
    annotation(Dialog(group = "FCR curve"));
  parameter Boolean battery_only = false "Only the battery may hold upward reserve"
    annotation(Dialog(group = "Reserve"));
  parameter Units.PerUnit loss_max(min = 0) = 0.05
    "Worst-case loss on each further MW through the collector (fitted)" annotation(Dialog(group = "Losses"));
  parameter Units.PerUnit loss_typical(min = 0) = 0.025 "Loss expected on the baseline (assumed)"
    annotation(Dialog(group = "Losses"));
  parameter Units.PowerRate_MW ramp(min = 0) = 1
    "Fastest change of the baseline, except to keep a limit (assumed)" annotation(Dialog(group = "Baseline"));
  parameter Units.PerUnit kp = 0.1 "Proportional gain of the loss control (assumed)"
    annotation(Dialog(group = "Loss control"));
  parameter Units.Rate ki = 0.3 "Integral gain of the loss control (assumed)"
    annotation(Dialog(group = "Loss control"));
  parameter Units.Power_MW band(min = 0) = 0.5
    "Lag of the assets behind their set points beyond which the integral waits (assumed)"
    annotation(Dialog(group = "Loss control"));
  parameter Units.Time T_handover(min = 1e-6) = 20 "Time that a change of priority takes (assumed)"
    annotation(Dialog(group = "Reserve"));
  parameter Units.Rate ki_q = 0.4 "Integral gain of the reactive power control (assumed)"
    annotation(Dialog(group = "Reactive power"));
  Interfaces.RealInput f(unit = "Hz", start = 50) "Measured frequency"
    annotation(Placement(transformation(extent = {{-482, 314}, {-462, 334}}),
      iconTransformation(extent = {{-110, 85}, {-100, 95}})));
  Interfaces.RealInput fcr_up(unit = "MW", start = 0) "Upward volume sold"
    annotation(Placement(transformation(extent = {{-482, 290}, {-462, 310}}),
      iconTransformation(extent = {{-110, 75}, {-100, 85}})));
  Interfaces.RealInput fcr_down(unit = "MW", start = 0) "Downward volume sold"
    annotation(Placement(transformation(extent = {{-482, 266}, {-462, 286}}),
      iconTransformation(extent = {{-110, 65}, {-100, 75}})));
  Interfaces.BooleanInput follow_market(start = false) "Follow p_market; otherwise produce all that is available"
    annotation(Placement(transformation(extent = {{-482, 230}, {-462, 250}}),
      iconTransformation(extent = {{-110, 55}, {-100, 65}})));
  Interfaces.RealInput p_market(unit = "MW", start = 0) "Baseline sold on the wholesale market"
    annotation(Placement(transformation(extent = {{-482, 206}, {-462, 226}}),
      iconTransformation(extent = {{-110, 45}, {-100, 55}})));
  Interfaces.RealInput p_max(unit = "MW", start = 1e6) "Operator's limit on the active power, upward reserve included"
    annotation(Placement(transformation(extent = {{-482, 126}, {-462, 146}}),
      iconTransformation(extent = {{-110, 35}, {-100, 45}})));
  Interfaces.RealInput q_set(unit = "Mvar", start = 0) "Reactive set point"
    annotation(Placement(transformation(extent = {{-482, 174}, {-462, 194}}),
      iconTransformation(extent = {{-110, 25}, {-100, 35}})));
  Interfaces.BooleanInput reserve_wind_first(start = true) "Wind supports the battery before solar does"
    annotation(Placement(transformation(extent = {{-482, -110}, {-462, -90}}),
      iconTransformation(extent = {{-110, 15}, {-100, 25}})));
  Interfaces.BooleanInput curtail_wind_first(start = true) "Wind is curtailed before solar"
    annotation(Placement(transformation(extent = {{-482, -190}, {-462, -170}}),
      iconTransformation(extent = {{-110, 5}, {-100, 15}})));
  Interfaces.BooleanInput reactive_wind_first(start = true) "Wind gives reactive power before solar does"
    annotation(Placement(transformation(extent = {{-482, -350}, {-462, -330}}),
      iconTransformation(extent = {{-110, -5}, {-100, 5}})));
  Interfaces.RealInput p_pcc(unit = "MW", start = 0) "Measured power at the connection"
    annotation(Placement(transformation(extent = {{-482, -70}, {-462, -50}}),
      iconTransformation(extent = {{-110, -75}, {-100, -65}})));
  Interfaces.RealInput q_pcc(unit = "Mvar", start = 0) "Measured reactive power at the connection"
    annotation(Placement(transformation(extent = {{-482, 150}, {-462, 170}}),
      iconTransformation(extent = {{-110, -85}, {-100, -75}})));
  Interfaces.RealOutput p_plant(unit = "MW") "Sum of the active set points"
    annotation(Placement(transformation(extent = {{462, 154}, {482, 174}}),
      iconTransformation(extent = {{100, 25}, {110, 35}})));
  Interfaces.RealOutput p_command(unit = "MW") "Baseline asked for, before the assets' capability"
    annotation(Placement(transformation(extent = {{462, 222}, {482, 242}}),
      iconTransformation(extent = {{100, 15}, {110, 25}})));
  Interfaces.RealOutput p_baseline(unit = "MW") "Baseline at the connection"
    annotation(Placement(transformation(extent = {{462, 198}, {482, 218}}),
      iconTransformation(extent = {{100, 5}, {110, 15}})));
  Interfaces.RealOutput p_owed(unit = "MW") "Reserve owed now, positive upward"
    annotation(Placement(transformation(extent = {{462, 342}, {482, 362}}),
      iconTransformation(extent = {{100, -5}, {110, 5}})));
  Interfaces.RealOutput p_delivered(unit = "MW") "Measured power less the baseline"
    annotation(Placement(transformation(extent = {{462, 106}, {482, 126}}),
      iconTransformation(extent = {{100, -15}, {110, -5}})));
  Interfaces.RealOutput reserved_battery(unit = "MW") "Reserve held by the battery"
    annotation(Placement(transformation(extent = {{462, 62}, {482, 82}}),
      iconTransformation(extent = {{100, -25}, {110, -15}})));
  Interfaces.RealOutput reserved_wind(unit = "MW") "Reserve held by wind"
    annotation(Placement(transformation(extent = {{462, 38}, {482, 58}}),
      iconTransformation(extent = {{100, -35}, {110, -25}})));
  Interfaces.RealOutput reserved_solar(unit = "MW") "Reserve held by solar"
    annotation(Placement(transformation(extent = {{462, 14}, {482, 34}}),
      iconTransformation(extent = {{100, -45}, {110, -35}})));
  Interfaces.RealOutput wind_baseline(unit = "MW") "Capability of wind for the baseline"
    annotation(Placement(transformation(extent = {{462, -226}, {482, -206}}),
      iconTransformation(extent = {{100, -55}, {110, -45}})));
  Interfaces.RealOutput solar_baseline(unit = "MW") "Capability of solar for the baseline"
    annotation(Placement(transformation(extent = {{462, -250}, {482, -230}}),
      iconTransformation(extent = {{100, -65}, {110, -55}})));
  Interfaces.RealOutput shortage_up(unit = "MW") "Upward volume not secured"
    annotation(Placement(transformation(extent = {{462, 294}, {482, 314}}),
      iconTransformation(extent = {{100, -75}, {110, -65}})));
  Interfaces.RealOutput shortage_down(unit = "MW") "Downward volume not secured"
    annotation(Placement(transformation(extent = {{462, 270}, {482, 290}}),
      iconTransformation(extent = {{100, -85}, {110, -75}})));
  Priority reserve_order(T = T, T_handover = T_handover) "Priority for upward reserve"
    annotation(Placement(transformation(extent = {{-380, -120}, {-340, -80}})));
  Priority curtail_order(T = T, T_handover = T_handover) "Priority for curtailment"
    annotation(Placement(transformation(extent = {{180, -200}, {220, -160}})));
  Priority reactive_order(T = T, T_handover = T_handover) "Priority for reactive power"
    annotation(Placement(transformation(extent = {{-60, -360}, {-20, -320}})));
  PowerLimit limit(T = T, S = S) "Reactive power priority"
    annotation(Placement(transformation(extent = {{-360, 120}, {-280, 200}})));
  ResponseCurve curve(T = T, curve_f = curve_f, curve_p = curve_p) "FCR look-up table"
    annotation(Placement(transformation(extent = {{-360, 260}, {-280, 340}})));
  Reservation reservation(
    T = T, loss_max = loss_max, battery_only = battery_only, p_wind_min = sum(wind.p_min), p_solar_min = sum(solar.p_min),
    wind_floor = wind.p_lowest, solar_floor = solar.p_lowest)
    "Reservation"
    annotation(Placement(transformation(extent = {{-280, -40}, {-200, 40}})));
  Baseline baseline(T = T, loss_typical = loss_typical, ramp = ramp) "Baseline"
    annotation(Placement(transformation(extent = {{-140, 140}, {-60, 220}})));
  Shortage shortage(T = T, loss_max = loss_max, loss_typical = loss_typical) "Shortage and request"
    annotation(Placement(transformation(extent = {{20, 240}, {100, 320}})));
  LossControl control(
    T = T, S = S, loss_max = loss_max, loss_typical = loss_typical, kp = kp, ki = ki, band = band)
    "Loss control"
    annotation(Placement(transformation(extent = {{160, 100}, {240, 180}})));
  Activation activation(T = T) "Activation"
    annotation(Placement(transformation(extent = {{160, -80}, {240, 0}})));
  Curtailment curtailment(
    T = T, p_wind_min = sum(wind.p_min), p_solar_min = sum(solar.p_min),
    wind_floor = wind.p_lowest, solar_floor = solar.p_lowest)
    "Curtailment"
    annotation(Placement(transformation(extent = {{320, -120}, {400, -40}})));
  ReactiveDispatch reactive(
    T = T, ki_q = ki_q, q_wind_max = sum(wind.q_max), q_solar_max = sum(solar.q_max), q_battery_max = sum(battery.q_max),
    wind_room = wind.q_highest, solar_room = solar.q_highest, battery_room = battery.q_highest)
    "Reactive power control"
    annotation(Placement(transformation(extent = {{80, -340}, {160, -260}})));
  Pool wind(T = T) "The wind farms as one"
    annotation(Placement(transformation(extent = {{-40, -500}, {40, -420}})));
  Pool solar(T = T) "The solar farms as one"
    annotation(Placement(transformation(extent = {{-40, -600}, {40, -520}})));
  Pool battery(T = T) "The batteries as one"
    annotation(Placement(transformation(extent = {{-40, -700}, {40, -620}})));
equation
  connect(f, curve.f)
    annotation(Line(points = {{-472, 324}, {-368, 324}}, color = {0, 0, 127}));
  connect(fcr_up, curve.fcr_up)
    annotation(Line(points = {{-472, 300}, {-368, 300}}, color = {0, 0, 127}));
  connect(fcr_up, reservation.fcr_up)
    annotation(Line(points = {{-472, 300}, {-380, 300}, {-380, 32}, {-288, 32}}, color = {0, 0, 127}));
  connect(fcr_up, baseline.fcr_up)
    annotation(Line(points = {{-472, 300}, {-380, 300}, {-380, 224}, {-260, 224}, {-260, 176}, {-144, 176}}, color = {0, 0, 127}));
  connect(fcr_up, shortage.fcr_up)
    annotation(Line(points = {{-472, 300}, {-380, 300}, {-380, 252}, {-264, 252}, {-264, 296}, {16, 296}}, color = {0, 0, 127}));
  connect(fcr_down, curve.fcr_down)
    annotation(Line(points = {{-472, 276}, {-368, 276}}, color = {0, 0, 127}));
  connect(fcr_down, shortage.fcr_down)
    annotation(Line(points = {{-472, 276}, {-384, 276}, {-384, 248}, {-260, 248}, {-260, 288}, {16, 288}}, color = {0, 0, 127}));
  connect(baseline.follow_market, follow_market)
    annotation(Line(points = {{-144, 200}, {-156, 200}, {-156, 240}, {-472, 240}}, color = {255, 0, 255}));
  connect(p_market, baseline.p_market)
    annotation(Line(points = {{-472, 216}, {-464, 216}, {-464, 220}, {-264, 220}, {-264, 192}, {-144, 192}}, color = {0, 0, 127}));
  connect(p_max, limit.p_max)
    annotation(Line(points = {{-472, 136}, {-368, 136}}, color = {0, 0, 127}));
  connect(q_set, limit.q_set)
    annotation(Line(points = {{-472, 184}, {-368, 184}}, color = {0, 0, 127}));
  connect(reserve_order.wind_chosen, reserve_wind_first)
    annotation(Line(points = {{-384, -100}, {-472, -100}}, color = {255, 0, 255}));
  connect(curtail_order.wind_chosen, curtail_wind_first)
    annotation(Line(points = {{176, -180}, {-472, -180}}, color = {255, 0, 255}));
  connect(reactive_order.wind_chosen, reactive_wind_first)
    annotation(Line(points = {{-64, -340}, {-472, -340}}, color = {255, 0, 255}));
  connect(p_pcc, control.p_pcc)
    annotation(Line(points = {{-472, -60}, {8, -60}, {8, 128}, {156, 128}}, color = {0, 0, 127}));
  connect(q_pcc, limit.q_pcc)
    annotation(Line(points = {{-472, 160}, {-368, 160}}, color = {0, 0, 127}));
  connect(q_pcc, reactive.q_pcc)
    annotation(Line(points = {{-472, 160}, {-396, 160}, {-396, -300}, {72, -300}}, color = {0, 0, 127}));
  connect(reserve_order.wind_first, reservation.wind_first)
    annotation(Line(points = {{-338, -100}, {-296, -100}, {-296, -32}, {-288, -32}}, color = {0, 0, 127}));
  connect(reserve_order.wind_first, activation.wind_first)
    annotation(Line(points = {{-338, -100}, {144, -100}, {144, -72}, {152, -72}}, color = {0, 0, 127}));
  connect(curtail_order.wind_first, curtailment.wind_first)
    annotation(Line(points = {{222, -180}, {304, -180}, {304, -104}, {316, -104}}, color = {0, 0, 127}));
  connect(reactive_order.wind_first, reactive.wind_first)
    annotation(Line(points = {{-18, -340}, {64, -340}, {64, -324}, {72, -324}}, color = {0, 0, 127}));
  connect(limit.p_limit, baseline.p_limit)
    annotation(Line(points = {{-276, 184}, {-144, 184}}, color = {0, 0, 127}));
  connect(limit.p_limit, shortage.p_limit)
    annotation(Line(points = {{-276, 184}, {-160, 184}, {-160, 280}, {16, 280}}, color = {0, 0, 127}));
  connect(limit.p_limit, control.p_limit)
    annotation(Line(points = {{-276, 184}, {-160, 184}, {-160, 132}, {-40, 132}, {-40, 160}, {156, 160}}, color = {0, 0, 127}));
  connect(limit.q_ref, reactive.q_ref)
    annotation(Line(points = {{-276, 136}, {-164, 136}, {-164, 0}, {64, 0}, {64, -276}, {72, -276}}, color = {0, 0, 127}));
  connect(curve.p_owed, shortage.p_owed)
    annotation(Line(points = {{-276, 300}, {4, 300}, {4, 304}, {16, 304}}, color = {0, 0, 127}));
  connect(curve.p_owed, p_owed)
    annotation(Line(points = {{-276, 300}, {4, 300}, {4, 352}, {472, 352}}, color = {0, 0, 127}));
  connect(reservation.reserved_battery, activation.reserved_battery)
    annotation(Line(points = {{-196, 28}, {-176, 28}, {-176, -24}, {152, -24}}, color = {0, 0, 127}));
  connect(reservation.reserved_battery, reserved_battery)
    annotation(Line(points = {{-196, 28}, {-176, 28}, {-176, 72}, {472, 72}}, color = {0, 0, 127}));
  connect(reservation.reserved_wind, activation.reserved_wind)
    annotation(Line(points = {{-196, 20}, {-172, 20}, {-172, -40}, {152, -40}}, color = {0, 0, 127}));
  connect(reservation.reserved_wind, reserved_wind)
    annotation(Line(points = {{-196, 20}, {-172, 20}, {-172, 48}, {472, 48}}, color = {0, 0, 127}));
  connect(reservation.reserved_solar, activation.reserved_solar)
    annotation(Line(points = {{-196, 12}, {-168, 12}, {-168, -56}, {152, -56}}, color = {0, 0, 127}));
  connect(reservation.reserved_solar, reserved_solar)
    annotation(Line(points = {{-196, 12}, {-168, 12}, {-168, 24}, {472, 24}}, color = {0, 0, 127}));
  connect(reservation.reserved, shortage.reserved)
    annotation(Line(points = {{-196, 4}, {-36, 4}, {-36, 264}, {16, 264}}, color = {0, 0, 127}));
  connect(reservation.reserved, control.reserved)
    annotation(Line(points = {{-196, 4}, {-36, 4}, {-36, 152}, {156, 152}}, color = {0, 0, 127}));
  connect(reservation.wind_baseline, curtailment.wind_baseline)
    annotation(Line(points = {{-196, -4}, {-164, -4}, {-164, -88}, {316, -88}}, color = {0, 0, 127}));
  connect(reservation.wind_baseline, wind_baseline)
    annotation(Line(points = {{-196, -4}, {-164, -4}, {-164, -88}, {300, -88}, {300, -216}, {472, -216}}, color = {0, 0, 127}));
  connect(reservation.solar_baseline, curtailment.solar_baseline)
    annotation(Line(points = {{-196, -12}, {-160, -12}, {-160, -96}, {316, -96}}, color = {0, 0, 127}));
  connect(reservation.solar_baseline, solar_baseline)
    annotation(Line(points = {{-196, -12}, {-160, -12}, {-160, -96}, {296, -96}, {296, -240}, {472, -240}}, color = {0, 0, 127}));
  connect(reservation.p_highest, baseline.p_highest)
    annotation(Line(points = {{-196, -20}, {-180, -20}, {-180, 168}, {-144, 168}}, color = {0, 0, 127}));
  connect(baseline.p_ceiling, control.p_ceiling)
    annotation(Line(points = {{-56, 156}, {-44, 156}, {-44, 144}, {156, 144}}, color = {0, 0, 127}));
  connect(reservation.p_lowest, baseline.p_lowest)
    annotation(Line(points = {{-196, -28}, {-156, -28}, {-156, 160}, {-144, 160}}, color = {0, 0, 127}));
  connect(reservation.p_lowest, shortage.p_lowest)
    annotation(Line(points = {{-196, -28}, {4, -28}, {4, 256}, {16, 256}}, color = {0, 0, 127}));
  connect(reservation.p_lowest, control.p_lowest)
    annotation(Line(points = {{-196, -28}, {4, -28}, {4, 136}, {156, 136}}, color = {0, 0, 127}));
  connect(baseline.p_command, p_command)
    annotation(Line(points = {{-56, 204}, {-44, 204}, {-44, 232}, {472, 232}}, color = {0, 0, 127}));
  connect(baseline.p_baseline, shortage.p_baseline)
    annotation(Line(points = {{-56, 180}, {-40, 180}, {-40, 272}, {16, 272}}, color = {0, 0, 127}));
  connect(baseline.p_baseline, control.p_baseline)
    annotation(Line(points = {{-56, 180}, {-40, 180}, {-40, 168}, {156, 168}}, color = {0, 0, 127}));
  connect(baseline.p_baseline, p_baseline)
    annotation(Line(points = {{-56, 180}, {-40, 180}, {-40, 208}, {472, 208}}, color = {0, 0, 127}));
  connect(shortage.shortage_up, shortage_up)
    annotation(Line(points = {{104, 304}, {472, 304}}, color = {0, 0, 127}));
  connect(shortage.shortage_down, shortage_down)
    annotation(Line(points = {{104, 280}, {472, 280}}, color = {0, 0, 127}));
  connect(shortage.p_request, control.p_request)
    annotation(Line(points = {{104, 256}, {144, 256}, {144, 176}, {156, 176}}, color = {0, 0, 127}));
  connect(control.p_plant, curtailment.p_plant)
    annotation(Line(points = {{244, 164}, {304, 164}, {304, -56}, {316, -56}}, color = {0, 0, 127}));
  connect(control.p_plant, p_plant)
    annotation(Line(points = {{244, 164}, {472, 164}}, color = {0, 0, 127}));
  connect(control.p_activated, activation.p_activated)
    annotation(Line(points = {{244, 140}, {260, 140}, {260, 20}, {144, 20}, {144, -8}, {152, -8}}, color = {0, 0, 127}));
  connect(control.p_activated, curtailment.p_activated)
    annotation(Line(points = {{244, 140}, {264, 140}, {264, -64}, {316, -64}}, color = {0, 0, 127}));
  connect(control.p_delivered, p_delivered)
    annotation(Line(points = {{244, 116}, {472, 116}}, color = {0, 0, 127}));
  connect(activation.activated_wind, curtailment.activated_wind)
    annotation(Line(points = {{244, -40}, {260, -40}, {260, -72}, {316, -72}}, color = {0, 0, 127}));
  connect(activation.activated_solar, curtailment.activated_solar)
    annotation(Line(points = {{244, -64}, {256, -64}, {256, -80}, {316, -80}}, color = {0, 0, 127}));
  connect(wind.p_highest, reservation.p_wind_available)
    annotation(Line(points = {{44, -448}, {56, -448}, {56, -412}, {-316, -412}, {-316, 16}, {-288, 16}}, color = {0, 0, 127}));
  connect(wind.p_total, control.p_wind_meas)
    annotation(Line(points = {{44, -432}, {52, -432}, {52, -416}, {-92, -416}, {-92, 120}, {156, 120}}, color = {0, 0, 127}));
  connect(curtailment.p_wind, wind.p)
    annotation(Line(points = {{404, -56}, {432, -56}, {432, -504}, {-52, -504}, {-52, -488}, {-44, -488}}, color = {0, 0, 127}));
  connect(reactive.q_wind, wind.q)
    annotation(Line(points = {{164, -276}, {184, -276}, {184, -508}, {-56, -508}, {-56, -472}, {-44, -472}}, color = {0, 0, 127}));
  connect(solar.p_highest, reservation.p_solar_available)
    annotation(Line(points = {{44, -548}, {56, -548}, {56, -512}, {-312, -512}, {-312, 0}, {-288, 0}}, color = {0, 0, 127}));
  connect(solar.p_total, control.p_solar_meas)
    annotation(Line(points = {{44, -532}, {52, -532}, {52, -516}, {-88, -516}, {-88, 112}, {156, 112}}, color = {0, 0, 127}));
  connect(curtailment.p_solar, solar.p)
    annotation(Line(points = {{404, -104}, {436, -104}, {436, -604}, {-52, -604}, {-52, -588}, {-44, -588}}, color = {0, 0, 127}));
  connect(reactive.q_solar, solar.q)
    annotation(Line(points = {{164, -300}, {188, -300}, {188, -608}, {-56, -608}, {-56, -572}, {-44, -572}}, color = {0, 0, 127}));
  connect(battery.p_highest, reservation.p_battery_available)
    annotation(Line(points = {{44, -648}, {56, -648}, {56, -612}, {-308, -612}, {-308, -16}, {-288, -16}}, color = {0, 0, 127}));
  connect(battery.p_total, control.p_battery_meas)
    annotation(Line(points = {{44, -632}, {52, -632}, {52, -616}, {-84, -616}, {-84, 104}, {156, 104}}, color = {0, 0, 127}));
  connect(activation.p_battery, battery.p)
    annotation(Line(points = {{244, -16}, {440, -16}, {440, -704}, {-52, -704}, {-52, -688}, {-44, -688}}, color = {0, 0, 127}));
  connect(reactive.q_battery, battery.q)
    annotation(Line(points = {{164, -324}, {192, -324}, {192, -708}, {-56, -708}, {-56, -672}, {-44, -672}}, color = {0, 0, 127}));
  annotation(
    Diagram(coordinateSystem(extent = {{-462, -720}, {462, 400}})),
    Documentation(info = "<html>
<p>At each sample, in this order:</p>
<ol>
<li>A <a href=\"modelica://GridLoop.Controllers.HybridPlant.Parts.Pool\">Pool</a> for each kind of asset adds up those that are there.</li>
<li><a href=\"modelica://GridLoop.Controllers.HybridPlant.Parts.PowerLimit\">PowerLimit</a> gives reactive power its share of the connection.</li>
<li><a href=\"modelica://GridLoop.Controllers.HybridPlant.Parts.Reservation\">Reservation</a> sets the upward volume aside: battery first, then by priority.</li>
<li><a href=\"modelica://GridLoop.Controllers.HybridPlant.Parts.Baseline\">Baseline</a> follows the market or the power that is left.</li>
<li><a href=\"modelica://GridLoop.Controllers.HybridPlant.Parts.ResponseCurve\">ResponseCurve</a> turns the frequency into the reserve owed, and <a href=\"modelica://GridLoop.Controllers.HybridPlant.Parts.Shortage\">Shortage</a> reports what is not secured.</li>
<li><a href=\"modelica://GridLoop.Controllers.HybridPlant.Parts.LossControl\">LossControl</a> adds the losses.</li>
<li><a href=\"modelica://GridLoop.Controllers.HybridPlant.Parts.Activation\">Activation</a> and <a href=\"modelica://GridLoop.Controllers.HybridPlant.Parts.Curtailment\">Curtailment</a> make the active set points, <a href=\"modelica://GridLoop.Controllers.HybridPlant.Parts.ReactiveDispatch\">ReactiveDispatch</a> the reactive ones, which the pools share out.</li>
</ol>
<p>The three priorities are inputs and may change at any time; the assets then hand over within <code>T_handover</code>, with their sum unchanged.
The battery only discharges, and only for upward reserve: the controller does not recharge it.</p>
<p>Source: section II of Sahin et al., cited in <a href=\"modelica://GridLoop.Controllers.HybridPlant\">Controllers.HybridPlant</a>.</p>
</html>"));
end Controller;
