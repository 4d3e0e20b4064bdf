within GridLoop.Controllers.SPM;
block Modulator "Set point modulation of one unit, alone or coordinated with its neighbours"
  extends Icons.Block;
  parameter Integer level(min = 0, max = 2) = 2 "0: no modulation, 1: independent, 2: coordinated"
    annotation(Dialog(group = "Modulation"));
  parameter Units.PerUnit m(min = 0) = 0.5 "Scaling factor (assumed)"
    annotation(Dialog(group = "Modulation"));
  parameter Units.Time T_pred(min = 0) = 0.017 "Prediction horizon (assumed)"
    annotation(Dialog(group = "Modulation"));
  parameter Units.Time T(min = 1e-7) = 0.001 "Sample period (assumed)"
    annotation(Dialog(group = "Modulation"));
  parameter Integer n(min = 1) = 8 "Number of inputs for neighbours"
    annotation(Dialog(group = "Links"));
  parameter Units.PerUnit a[n](each min = 0) = ones(n) "This unit's row of the adjacency matrix"
    annotation(Dialog(group = "Links"));
  parameter Units.PerUnit g(min = 0, max = 1) = 1
    "Pinning gain: 1 if the aggregator's set point reaches this unit, else 0"
    annotation(Dialog(group = "Set point"));
  parameter Units.Time T_delay(min = 0) = 0 "Delay of the links that leave this unit"
    annotation(Dialog(group = "Links"));
  parameter Units.Time T_exchange(min = 1e-7) = 60 "Length of the exchange after a command (assumed)"
    annotation(Dialog(group = "Exchange"));
  parameter Units.PerUnit fade(min = 0, max = 1) = 0.25 "Share of the exchange, at its end, in which it fades out (assumed)"
    annotation(Dialog(group = "Exchange"));
  parameter Units.Time T_silent(min = 0) = 0.05 "Silence after which a neighbour is left out (assumed)"
    annotation(Dialog(group = "Links"));
  parameter Real p_min(unit = "1") = -1e15 "Lowest modulated set point, in the unit of the powers"
    annotation(Dialog(group = "Set point"));
  parameter Real p_max(unit = "1") = 1e15 "Highest modulated set point, in the unit of the powers"
    annotation(Dialog(group = "Set point"));
  Interfaces.RealInput p_sp(start = 0) "Set point from the aggregator"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput p(start = 0) "Measured power of the unit"
    annotation(Placement(transformation(extent = {{-140, 0}, {-100, 40}})));
  Interfaces.RealInput e_in[n](each start = 0) "Predicted error of each neighbour"
    annotation(Placement(transformation(extent = {{-140, -40}, {-100, 0}})));
  Interfaces.RealInput stamp_in[n](each start = 0) "Stamp of each neighbour"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput p_mod "Modulated set point, for the unit"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput e_out "Predicted error, for the neighbours"
    annotation(Placement(transformation(extent = {{100, 10}, {120, 30}})));
  Interfaces.RealOutput stamp_out "Advances while this unit sends"
    annotation(Placement(transformation(extent = {{100, -30}, {120, -10}})));
  Interfaces.RealOutput heard(unit = "1", start = 0, fixed = true) "Sum of a[j] over the neighbours that are heard"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  // Half a sample less reads the middle of a held value, where rounding cannot pick the wrong one.
  parameter Units.Time lag_pred = max(T_pred, T) - T/2 "Age of the error's history term";
  parameter Units.Time lag_link = (max(ceil(T_delay/T - 1e-6), 1) - 0.5)*T "Age of what leaves this unit";
  discrete Real command(start = 0, fixed = true) "Set point as received";
  discrete Real e(start = 0, fixed = true) "Tracking error";
  Real e_past "Tracking error T_pred ago";
  discrete Real e_pred(start = 0, fixed = true) "Predicted error";
  discrete Real e_sent(start = 0, fixed = true) "Predicted error during an exchange, else 0";
  discrete Real stamp(start = 0, fixed = true) "Own stamp";
  Real e_late "e_sent after the links' delay";
  Real stamp_late "Own stamp after the links' delay";
  discrete Real stamps[n](each start = 0, each fixed = true) "Stamps as last read";
  discrete Real newest(start = 0, fixed = true) "Highest stamp among the neighbours";
  discrete Real patience[n](each start = 0, each fixed = true) "Time until each neighbour counts as silent";
  discrete Real weight[n](each start = 0, each fixed = true) "a[j] if neighbour j is heard, else 0";
initial equation
  p_mod = Blocks.clamp(g*p_sp, p_min, p_max);
equation
  e_past = delay(e, lag_pred);
  e_late = delay(e_sent, lag_link);
  stamp_late = delay(stamp, lag_link);
  e_out = if T_delay > 0 then e_late else e_sent;
  stamp_out = if T_delay > 0 then stamp_late else stamp;
algorithm
  when sample(0, T) then
    command := g*p_sp;
    e := command - p;
    e_pred := if T_pred < T/2 then e else 2*e - e_past;
    stamp := if level < 2 then 0
      elseif abs(command - pre(command)) > 0 then ceil(pre(stamp)) + min(T/T_exchange, 1)
      else max(min(pre(stamp) + T/T_exchange, ceil(pre(stamp))), pre(newest));
    e_sent := min((ceil(stamp) - stamp)/max(fade, min(T/T_exchange, 1)), 1)*e_pred;
  end when;
algorithm
  when sample(0, T) then
    for j in 1:n loop
      stamps[j] := if level == 2 and a[j] > 0 then stamp_in[j] else 0;
      patience[j] := if abs(stamps[j] - pre(stamps[j])) > 0 then T_silent + T/2 else max(pre(patience[j]) - T, 0);
      weight[j] := if patience[j] > 0 then a[j] else 0;
    end for;
    newest := max(stamps);
    heard := sum(weight);
    p_mod := Blocks.clamp(command + (if level > 0 then m*(e_pred + weight*e_in) else 0), p_min, p_max);
  end when;
  annotation(
    Icon(graphics = {Text(extent = {{-85, 35}, {85, -35}}, textString = "SPM")}),
    Documentation(info = "<html>
<p>Put the block between the set point and any unit that has a set point input and a power output. All powers share one unit, which is free.
At each sample:</p>
<pre>
e = g p_sp - p
e_pred = 2 e(t) - e(t - T_pred)
p_mod = g p_sp + m e_pred + m &sum; a[j] e_in[j],  within p_min and p_max
</pre>
<p>Level 0 drops both terms in <code>m</code>, and level 1 the sum. <code>T_pred</code> is rounded to whole samples. <code>T_delay</code> is rounded up, since a message waits for the next sample.
Each may span up to 2,000 samples.</p>
<h4>The exchange</h4>
<p>A link from unit j joins its <code>e_out</code> and <code>stamp_out</code> to <code>e_in[j]</code> and <code>stamp_in[j]</code>.
A change of the set point opens an exchange that lasts <code>T_exchange</code>. Over the last share <code>fade</code> of it, the weight of <code>e_out</code> falls in a straight line to 0,
so that an error which lasts leaves the neighbours' set points without a jump. Outside the exchange, <code>e_out</code> is 0 and
<code>stamp_out</code> stands still, so a link that sends changes only is idle.</p>
<p>The stamp's whole part counts the commands, and its fraction is the share of the exchange that has passed. A unit takes over any stamp that is ahead
of its own. So a command to one unit draws in all that the graph reaches, the exchange ends in spite of delays, and no common clock is needed.</p>
<p>A neighbour whose stamp has stood still for <code>T_silent</code> drops out of the sum until it is heard again. With none left, the block
is on level I. An unconnected input is never heard.</p>
<p>The paper gives the equations and says that a command triggers the exchange. The stamp, the fading and the time-out are ours.</p>
<p>Source: eq. 2 and 4 to 12 of Syed et al., cited in <a href=\"modelica://GridLoop.Controllers.SPM\">Controllers.SPM</a>.</p>
</html>"));
end Modulator;
