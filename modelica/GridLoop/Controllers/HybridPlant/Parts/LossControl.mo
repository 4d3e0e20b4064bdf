within GridLoop.Controllers.HybridPlant.Parts;
block LossControl "PI control that makes up the losses between the assets and the connection"
  extends Interfaces.Sampled(T = 0.1);
  parameter Units.ApparentPower_MVA S(min = 0) = 50 "Rating of the connection" annotation(Dialog(group = "Connection"));
  parameter Units.PerUnit loss_max(min = 0) = 0.05
    "Worst-case loss on each further MW through the collector (fitted)" annotation(Dialog(group = "Losses"));
  parameter Units.PerUnit loss_typical(min = 0) = 0.025 "Loss expected on the baseline (assumed)"
    annotation(Dialog(group = "Losses"));
  parameter Units.PerUnit kp = 0.1 "Proportional gain of the loss control (assumed)"
    annotation(Dialog(group = "Loss control"));
  parameter Units.Rate ki = 0.3 "Integral gain of the loss control (assumed)"
    annotation(Dialog(group = "Loss control"));
  parameter Units.Power_MW band(min = 0) = 0.5
    "Lag of the assets behind their set points beyond which the integral waits (assumed)"
    annotation(Dialog(group = "Loss control"));
  parameter Units.Time T_loss(min = 0) = 2 "Time constant of the filter on the measured losses (assumed)"
    annotation(Dialog(group = "Loss control"));
  Interfaces.RealInput p_request(unit = "MW") "Activation to deliver at the connection"
    annotation(Placement(transformation(extent = {{-120, 80}, {-100, 100}})));
  Interfaces.RealInput p_baseline(unit = "MW") "Baseline at the connection"
    annotation(Placement(transformation(extent = {{-120, 60}, {-100, 80}})));
  Interfaces.RealInput p_limit(unit = "MW") "Most active power allowed at the connection"
    annotation(Placement(transformation(extent = {{-120, 40}, {-100, 60}})));
  Interfaces.RealInput reserved(unit = "MW") "Upward reserve held at the assets"
    annotation(Placement(transformation(extent = {{-120, 20}, {-100, 40}})));
  Interfaces.RealInput p_ceiling(unit = "MW") "Highest baseline to ask of the assets"
    annotation(Placement(transformation(extent = {{-120, 0}, {-100, 20}})));
  Interfaces.RealInput p_lowest(unit = "MW") "Lowest baseline of the assets together"
    annotation(Placement(transformation(extent = {{-120, -20}, {-100, 0}})));
  Interfaces.RealInput p_pcc(unit = "MW") "Measured power at the connection"
    annotation(Placement(transformation(extent = {{-120, -40}, {-100, -20}})));
  Interfaces.RealInput p_wind_meas(unit = "MW") "Measured wind power"
    annotation(Placement(transformation(extent = {{-120, -60}, {-100, -40}})));
  Interfaces.RealInput p_solar_meas(unit = "MW") "Measured solar power"
    annotation(Placement(transformation(extent = {{-120, -80}, {-100, -60}})));
  Interfaces.RealInput p_battery_meas(unit = "MW") "Measured battery power"
    annotation(Placement(transformation(extent = {{-120, -100}, {-100, -80}})));
  Interfaces.RealOutput p_plant(unit = "MW", start = 0, fixed = true) "Sum of the set points of the assets"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput p_activated(unit = "MW", start = 0, fixed = true) "Part of p_plant that is upward reserve"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput p_delivered(unit = "MW", start = 0, fixed = true) "Measured power less the baseline"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.Power_MW p_assets = p_wind_meas + p_solar_meas + p_battery_meas "Measured power of the assets";
  Units.Power_MW e = Blocks.clamp(p_baseline + p_request - p_pcc, -band, band) "Error";
  Units.Power_MW activation = Blocks.clamp((1 + loss_max)*p_request, 0, reserved) "Reserve to release";
  discrete Units.Power_MW losses(start = 0, fixed = true) "Measured losses, filtered";
  discrete Units.Power_MW wanted(start = 0, fixed = true) "p_plant before its limits";
  discrete Units.Power_MW integral(start = 0, fixed = true) "Integral part";
  Boolean waiting(start = false, fixed = true) "The error pushes against a limit";
equation
  when sample(0, T) then
    losses = pre(losses) + T/(T_loss + T)*(Blocks.clamp(p_assets - p_pcc, 0, loss_max*S) - pre(losses));
    wanted = (1 + loss_typical)*p_baseline + (1 + loss_max)*p_request + kp*e + pre(integral);
    p_plant = Blocks.clamp(min(wanted, p_limit + losses), p_lowest, p_ceiling + activation);
    p_activated = min(activation, p_plant - p_lowest);
    waiting = e*(wanted - p_plant) > 0 or e*(p_plant - p_assets) > band*abs(e);
    integral = if waiting then pre(integral) else Blocks.clamp(pre(integral) + ki*T*e, -loss_max*S, loss_max*S);
    p_delivered = p_pcc - p_baseline;
  end when;
  annotation(
    Icon(graphics = {Text(extent = {{-85, 35}, {85, -35}}, textString = "PI")}),
    Documentation(info = "<html>
<pre>
e = p_baseline + p_request - p_pcc, within &plusmn; band
p_plant = (1 + loss_typical) p_baseline + (1 + loss_max) p_request + kp e + ki &int; e dt
</pre>
<p><code>p_plant</code> stays within the assets' capability for the baseline plus the activated reserve, and within the connection's limit plus the
losses last measured. The minimum set points take precedence over that limit.</p>
<p>The integral waits while the error pushes against one of those limits. It also waits while the assets lag their set points by more
than <code>band</code> in the direction of the error, which is how a ramp limit or a restart shows, whatever its value.
An asset that stays that far from its set point is therefore not made up for: report its true capability and minimum instead.</p>
<p>Source: Figure 3 and section II.A of Sahin et al., cited in <a href=\"modelica://GridLoop.Controllers.HybridPlant\">Controllers.HybridPlant</a>.</p>
</html>"));
end LossControl;
