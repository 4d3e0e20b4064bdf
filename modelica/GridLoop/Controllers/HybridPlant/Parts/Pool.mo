within GridLoop.Controllers.HybridPlant.Parts;
block Pool "Assets of one kind as one: their sums, and each one's part of the set points"
  extends Interfaces.Sampled(T = 0.1);
  parameter Integer n(min = 0) = 1 "Number of assets";
  parameter Units.Power_MW p_min[n](each min = 0) = fill(0.0, n) "Lowest set point of each";
  parameter Units.ReactivePower_Mvar q_max[n](each min = 0) = fill(0.0, n) "Reactive capability of each";
  Interfaces.RealInput p_available[n](each unit = "MW") "Available power of each; -1e6 for one that is not there"
    annotation(Placement(transformation(extent = {{-120, 60}, {-100, 80}})));
  Interfaces.RealInput p_meas[n](each unit = "MW") "Measured power of each"
    annotation(Placement(transformation(extent = {{-120, 20}, {-100, 40}})));
  Interfaces.RealInput q(unit = "Mvar") "Reactive set point of the pool"
    annotation(Placement(transformation(extent = {{-120, -40}, {-100, -20}})));
  Interfaces.RealInput p(unit = "MW") "Set point of the pool"
    annotation(Placement(transformation(extent = {{-120, -80}, {-100, -60}})));
  Interfaces.RealOutput p_total(unit = "MW") "Measured power of the pool"
    annotation(Placement(transformation(extent = {{100, 60}, {120, 80}})));
  Interfaces.RealOutput p_highest(unit = "MW") "Available power of the pool"
    annotation(Placement(transformation(extent = {{100, 20}, {120, 40}})));
  Interfaces.RealOutput p_set[n](each unit = "MW", each start = 0, each fixed = true) "Set point of each"
    annotation(Placement(transformation(extent = {{100, -40}, {120, -20}})));
  Interfaces.RealOutput q_set[n](each unit = "Mvar", each start = 0, each fixed = true) "Reactive set point of each"
    annotation(Placement(transformation(extent = {{100, -80}, {120, -60}})));
  Units.Power_MW p_lowest "Lowest set point of the pool";
  Units.ReactivePower_Mvar q_highest "Reactive capability of the pool";
protected
  Units.Power_MW high[n] "Most that each can give";
  Units.Power_MW low[n] "Least that each is asked for";
  Units.PerUnit there[n] "1 for an asset that is there, else 0";
equation
  for i in 1:n loop
    there[i] = noEvent(if p_available[i] > -1e6 then 1 else 0);
    high[i] = max(p_available[i], 0);
    low[i] = min(p_min[i], high[i]);
    assert(noEvent(there[i] > 0 or abs(p_meas[i]) <= 0),
      "Asset " + String(i) + " gives power, but counts as not there: connect its available power, or give that a value.",
      AssertionLevel.warning);
  end for;
  p_total = sum(p_meas);
  p_highest = sum(high);
  p_lowest = sum(low);
  q_highest = sum(there.*q_max);
  when sample(0, T) then
    p_set = low + (high - low)/max(p_highest - p_lowest, 1e-9)*(p - p_lowest);
    q_set = (there.*q_max)/max(q_highest, 1e-9)*q;
  end when;
  annotation(
    Icon(graphics = {Text(extent = {{-85, 35}, {85, -35}}, textString = "pool")}),
    Documentation(info = "<html>
<pre>
high = max(p_available, 0), low = min(p_min, high)
p_set = low + (p - &sum; low) (high - low)/&sum; (high - low)
q_set = q q_max/&sum; q_max, among the assets that are there
</pre>
<p>So all reach their limits together, and an emptying battery or a becalmed farm hands its part to the others.</p>
</html>"));
end Pool;
