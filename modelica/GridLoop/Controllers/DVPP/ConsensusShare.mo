within GridLoop.Controllers.DVPP;
block ConsensusShare "One device's share, agreed with its two neighbours on a ring"
  extends Interfaces.Sampled(T = 0.02);
  extends Icons.Controller;
  parameter Integer n(min = 1) = 3 "Number of devices on the ring" annotation(Dialog(group = "Communication"));
  parameter Units.Power_MW nominal(min = 0) = 37 "Nominal capacity of this device"
    annotation(Dialog(group = "Capacities"));
  parameter Units.Power_MW nominal_total(min = 0) = 65 "Sum of the nominal capacities of all"
    annotation(Dialog(group = "Capacities"));
  parameter Units.Rate gamma(min = 0) = 2 "Rate at which the device's own capacity enters (assumed)"
    annotation(Dialog(group = "Gains"));
  parameter Units.Rate kp(min = 0) = 4 "Proportional gain on the disagreement (assumed)"
    annotation(Dialog(group = "Gains"));
  parameter Units.Rate ki(min = 0) = 2.5 "Integral gain on the disagreement (assumed)"
    annotation(Dialog(group = "Gains"));
  parameter Units.Time timeout(min = 0) = 5.5*T "Silence after which a neighbour is left out (assumed)"
    annotation(Dialog(group = "Communication"));
  Interfaces.RealInput capacity(unit = "MW", start = 0) "Capacity of this device"
    annotation(Placement(transformation(extent = {{-140, 40}, {-100, 80}})));
  Interfaces.RealInput left[3](each start = 0) "Message of one neighbour"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealInput right[3](each start = 0) "Message of the other"
    annotation(Placement(transformation(extent = {{-140, -80}, {-100, -40}})));
  Interfaces.RealOutput mu(unit = "1", start = nominal/max(nominal_total, none), fixed = true) "Share of this device"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput total(unit = "MW", start = nominal_total, fixed = true) "Its estimate of the capacity of all"
    annotation(Placement(transformation(extent = {{100, -10}, {120, 10}})));
  Interfaces.RealOutput message[3](each start = 0, each fixed = true) "For both neighbours: z, w and a count of the messages"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  constant Units.Power_MW none = 1e-9 "A capacity that counts as none";
  discrete Units.Power_MW z(start = 0, fixed = true) "Estimate of the mean change of the capacities";
  discrete Units.Power_MW w(start = 0, fixed = true) "Integral of the disagreement";
  discrete Real count[2](each start = 0, each fixed = true) "Last count of each neighbour";
  discrete Units.Time last[2](each start = -1e30, each fixed = true) "Time at which each count last changed";
  discrete Real heard[2](each start = 0, each fixed = true) "1 for a neighbour that is heard, otherwise 0";
equation
  when sample(0, T) then
    message = {pre(z), pre(w), pre(message[3]) + 1};
    count = {left[3], right[3]};
    last = {if abs(count[1] - pre(count[1])) > 0.5 then time else pre(last[1]), if abs(count[2] - pre(count[2])) > 0.5 then time else pre(last[2])};
    heard = {if time - last[1] < timeout then 1 else 0, if time - last[2] < timeout then 1 else 0};
    z = pre(z) + T*(gamma*(max(capacity, 0) - nominal - pre(z))
      - kp*heard*{pre(z) - left[1], pre(z) - right[1]} + ki*heard*{pre(w) - left[2], pre(w) - right[2]});
    w = pre(w) - T*ki*heard*{pre(z) - left[1], pre(z) - right[1]};
    total = nominal_total + n*pre(z);
    mu = max(capacity, 0)/max(total, max(capacity, none));
  end when;
  annotation(Documentation(info = "<html>
<p>Every device runs one of these and sends its <code>message</code> to both neighbours. A proportional-integral average consensus lets each find the capacity of all:</p>
<pre>
dz/dt = gamma (capacity - nominal - z) - kp &Sigma;(z - z_j) + ki &Sigma;(w - w_j)
dw/dt = -ki &Sigma;(z - z_j)
total = nominal_total + n z
mu = capacity/total, at most 1
</pre>
<p>The sums run over the neighbours whose messages still arrive. While the devices stay connected, as a ring does after losing any one link, every
<code>total</code> settles at the true sum, whatever was lost or late before. A device without capacity, such as a STATCOM, still passes the news on.</p>
<p>A link must fail in both directions: one that works one way only biases the estimate. The gains suit a few devices and delays of up to 0.1 s.</p>
<p>Source: H&auml;berle and D&ouml;rfler, cited in <a href=\"modelica://GridLoop.Grids.NineBus\">Grids.NineBus</a>, ask for peer-to-peer adaptation; their slides give no law for it.</p>
</html>"));
end ConsensusShare;
