within GridLoop.Plants.Sources.Parts;
partial block Store "Store of energy that follows its set point until it is empty or full"
  extends Icons.Battery;
  parameter Units.Power_MW p_rated(min = 0) "Rating" annotation(Dialog(group = "Active power"));
  parameter Units.Time T_p(min = 1e-6) "Response time" annotation(Dialog(group = "Active power"));
  parameter Units.PerUnit soc_start(min = 0, max = 1) = 0.5 "Initial state of charge (assumed)"
    annotation(Dialog(group = "Charge"));
  parameter Units.PerUnit efficiency(min = 0.01, max = 1) = 0.95 "Efficiency each way (assumed)"
    annotation(Dialog(group = "Charge"));
  parameter Units.PerUnit soc_fade(min = 1e-6) = 0.02 "Charge over which the power fades (assumed)"
    annotation(Dialog(group = "Charge"));
  Interfaces.RealInput p_set(unit = "MW", start = 0) "Set point, positive to discharge"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealOutput p(unit = "MW") "Active power"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput p_available(unit = "MW") "Most that it can discharge"
    annotation(Placement(transformation(extent = {{100, -30}, {120, -10}})));
  Interfaces.RealOutput soc(unit = "1", start = soc_start, fixed = true) "State of charge"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Units.Energy_MJ usable "Energy between empty and full";
  Units.Power_MW p_limit "Most power either way, unless nearly empty or full";
  Units.Power_MW p_least "Most that it can charge, as a negative power";
  Units.Power_MW level(start = 0, fixed = true) "Lagged set point";
equation
  p_available = p_limit*Blocks.clamp(soc/soc_fade, 0, 1);
  p_least = -p_limit*Blocks.clamp((1 - soc)/soc_fade, 0, 1);
  T_p*der(level) = Blocks.clamp(p_set, p_least, p_available) - level;
  p = Blocks.clamp(level, p_least, p_available);
  usable*der(soc) = -max(p, 0)/efficiency - min(p, 0)*efficiency;
  annotation(Documentation(info = "<html>
<pre>
p = p_set/(1 + T_p s), within &plusmn; p_limit
usable d(soc)/dt = -p/efficiency when discharging, -p efficiency when charging
</pre>
<p>The limit fades to 0 over the last <code>soc_fade</code> before the store is empty or full, so <code>soc</code> stays between 0 and 1.
A store adds the equations for <code>usable</code> and <code>p_limit</code>.</p>
</html>"));
end Store;
