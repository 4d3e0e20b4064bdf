within GridLoop.Controllers.DVPP.Parts;
block Shares "Steady-state shares of wind and PV, adapted to their available power"
  extends Interfaces.Sampled;
  parameter Units.PerUnit mu_w(min = 0) = 0.4 "Nominal share of wind" annotation(Dialog(group = "Shares"));
  parameter Units.PerUnit mu_p(min = 0) = 0.6 "Nominal share of PV" annotation(Dialog(group = "Shares"));
  parameter Units.Power_kW p_wind_nominal(min = 1e-9) = 3 "Available wind power at which mu_w holds (assumed)"
    annotation(Dialog(group = "Adaptation"));
  parameter Units.Power_kW p_pv_nominal(min = 1e-9) = 4.5 "Available PV power at which mu_p holds (assumed)"
    annotation(Dialog(group = "Adaptation"));
  parameter Boolean adaptive = true "Adapt the shares; otherwise the nominal ones hold"
    annotation(Dialog(group = "Adaptation"));
  Interfaces.RealInput p_wind_available(unit = "kW") "Available wind power"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput p_pv_available(unit = "kW") "Available PV power"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput mu_wind(unit = "1", start = mu_w, fixed = true) "Share of wind"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput mu_pv(unit = "1", start = mu_p, fixed = true) "Share of PV"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.PerUnit wind = mu_w*max(p_wind_available, 0)/p_wind_nominal "Weight of wind";
  Units.PerUnit pv = mu_p*max(p_pv_available, 0)/p_pv_nominal "Weight of PV";
equation
  when sample(0, T) then
    mu_wind = if adaptive and wind + pv > 1e-9 then (mu_w + mu_p)*wind/max(wind + pv, 1e-9) else mu_w;
    mu_pv = mu_w + mu_p - mu_wind;
  end when;
  annotation(
    Icon(graphics = {Text(extent = {{-85, 35}, {85, -35}}, textString = "mu")}),
    Documentation(info = "<html>
<p>Each nominal share is weighted by the device's available power over its nominal value. The two are then scaled
to keep their sum, <code>mu_w + mu_p</code>. Where the nominal shares are in proportion to the nominal powers, as by default, that is</p>
<pre>mu_i = p_i_available/(p_wind_available + p_pv_available)</pre>
<p>If neither has any power, the nominal shares hold, so that no lasting demand falls on the STATCOM.</p>
<p>Source: eq. 23 of Andrejewski et al., cited in <a href=\"modelica://GridLoop.Controllers.DVPP\">Controllers.DVPP</a>.</p>
</html>"));
end Shares;
