within GridLoop.Controllers.SPM;
block Group "Set point modulation of any number of units, with the links between them"
  extends Icons.Block;
  parameter Integer n(min = 1) = 3 "Number of units"
    annotation(Dialog(group = "Modulation"));
  parameter Integer level(min = 0, max = 2) = 2 "0: no modulation, 1: independent, 2: coordinated"
    annotation(Dialog(group = "Modulation"));
  parameter Units.PerUnit m(min = 0) = 0.5 "Scaling factor (assumed)"
    annotation(Dialog(group = "Modulation"));
  parameter Units.Time T_pred(min = 0) = 0.017 "Prediction horizon (assumed)"
    annotation(Dialog(group = "Modulation"));
  parameter Units.Time T(min = 1e-7) = 0.001 "Sample period (assumed)"
    annotation(Dialog(group = "Modulation"));
  parameter Units.PerUnit a[n, n](each min = 0) = ones(n, n) - identity(n)
    "Adjacency matrix: the weight that unit i gives to the error of unit j"
    annotation(Dialog(group = "Links"));
  parameter Units.Time T_delay(min = 0) = 0 "Delay of every link"
    annotation(Dialog(group = "Links"));
  parameter Units.Time T_silent(min = 0) = 0.05 "Silence after which a neighbour is left out (assumed)"
    annotation(Dialog(group = "Links"));
  parameter Units.Time T_exchange(min = 1e-7) = 60 "Length of the exchange after a command (assumed)"
    annotation(Dialog(group = "Exchange"));
  parameter Units.PerUnit fade(min = 0, max = 1) = 0.25 "Share of the exchange, at its end, in which it fades out (assumed)"
    annotation(Dialog(group = "Exchange"));
  parameter Units.PerUnit g[n](each min = 0, each max = 1) = ones(n)
    "Pinning gains: 1 if the aggregator's set point reaches the unit, else 0"
    annotation(Dialog(group = "Set points"));
  parameter Real p_min[n](each unit = "1") = fill(-1e15, n) "Lowest modulated set points, in the unit of the powers"
    annotation(Dialog(group = "Set points"));
  parameter Real p_max[n](each unit = "1") = fill(1e15, n) "Highest modulated set points, in the unit of the powers"
    annotation(Dialog(group = "Set points"));
  Interfaces.RealInput p_sp[n](each start = 0) "Set points from the aggregator"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput p[n] "Measured powers of the units"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput lost[n, n](each start = 0) "Above 0.5 while nothing from unit j reaches unit i"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput p_mod[n] "Modulated set points, for the units"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput heard[n](each unit = "1") "For each unit, the sum of a[i, j] over the neighbours that it hears"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  Modulator modulator[n](
    each n = n, each level = level, each m = m, each T_pred = T_pred, each T = T, a = a, g = g, p_min = p_min, p_max = p_max,
    each T_delay = T_delay, each T_silent = T_silent, each T_exchange = T_exchange, each fade = fade) "One for each unit"
    annotation(Placement(transformation(extent = {{-20, -20}, {20, 20}})));
  discrete Real e_link[n, n](each start = 0, each fixed = true) "Last error that reached unit i from unit j";
  discrete Real stamp_link[n, n](each start = 0, each fixed = true) "Last stamp that reached unit i from unit j";
equation
  for i in 1:n loop
    assert(a[i, i] <= 0, "The diagonal of the adjacency matrix a must be 0: a unit's own error is counted already");
    modulator[i].p_sp = p_sp[i];
    modulator[i].p = p[i];
    p_mod[i] = modulator[i].p_mod;
    heard[i] = modulator[i].heard;
    for j in 1:n loop
      modulator[i].e_in[j] = e_link[i, j];
      modulator[i].stamp_in[j] = stamp_link[i, j];
    end for;
  end for;
algorithm
  when sample(0, T) then
    for i in 1:n loop
      for j in 1:n loop
        e_link[i, j] := if lost[i, j] > 0.5 then pre(e_link[i, j]) else modulator[j].e_out;
        stamp_link[i, j] := if lost[i, j] > 0.5 then pre(stamp_link[i, j]) else modulator[j].stamp_out;
      end for;
    end for;
  end when;
  annotation(
    Icon(graphics = {Text(extent = {{-85, 35}, {85, -35}}, textString = "%n SPM")}),
    Documentation(info = "<html>
<p>Put the block between the set points and <code>n</code> units, each with a set point input and a power output. All powers share one unit, which is free.
At each sample, for unit i:</p>
<pre>
e[i] = g[i] p_sp[i] - p[i]
e_pred[i] = 2 e[i](t) - e[i](t - T_pred)
p_mod[i] = g[i] p_sp[i] + m e_pred[i] + m &sum; a[i, j] e_pred[j](t - T_delay),  within p_min[i] and p_max[i]
</pre>
<p>It holds a <a href=\"modelica://GridLoop.Controllers.SPM.Modulator\">Modulator</a> for each unit, whose page describes the exchange.
So the group may be split into one controller at each unit, with row i of <code>a</code>, and gives the same set points.</p>
<p>While <code>lost[i, j]</code> is 1, unit i keeps the last message of unit j, and leaves it out after <code>T_silent</code>. The other direction is <code>lost[j, i]</code>.</p>
<p>Source: eq. 2 and 4 to 12 of Syed et al., cited in <a href=\"modelica://GridLoop.Controllers.SPM\">Controllers.SPM</a>.</p>
</html>"));
end Group;
