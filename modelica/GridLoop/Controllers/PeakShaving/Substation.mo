within GridLoop.Controllers.PeakShaving;
block Substation "PI controller of a transformer's overload that tunes its own gain"
  extends Icons.Controller;
  parameter Units.Time T(min = 1e-6) = 300 "Sample period" annotation(Dialog(group = "Sampling"));
  parameter Units.PerUnit limit = 1 "Loading above which the controller acts" annotation(Dialog(group = "Limits"));
  parameter Units.PerUnit kp(min = 0) = 0.3 "Proportional gain, as a multiple of s_m (assumed)"
    annotation(Dialog(group = "Price control"));
  parameter Units.PerUnit ki(min = 0) = 1.5 "Integral gain per sample, as a multiple of s_m (assumed)"
    annotation(Dialog(group = "Price control"));
  parameter Units.PerUnit e_release(min = 0) = 0.02 "Largest margin to the limit that the integral sees (assumed)"
    annotation(Dialog(group = "Price control"));
  parameter Units.PerUnit price_max(min = 0) = 10 "Highest price; 0 switches the controller off (assumed)"
    annotation(Dialog(group = "Limits"));
  parameter Boolean tuning = true "False holds s_m at s_start and sends no training pulses"
    annotation(Dialog(group = "Self-tuning"));
  parameter Units.PerUnit s_start(min = 1e-9) = 1 "Sensitivity before anything is learnt (assumed)"
    annotation(Dialog(group = "Self-tuning"));
  parameter Units.PerUnit forgetting(min = 0.1, max = 1) = 0.95 "Forgetting factor; 1 never forgets (assumed)"
    annotation(Dialog(group = "Self-tuning"));
  parameter Units.PerUnit dP_min(min = 1e-6) = 0.05
    "Smallest change of loading that counts as a response (assumed)" annotation(Dialog(group = "Self-tuning"));
  parameter Units.Time T_training(min = 0) = 86400 "Length of the training phase (assumed)"
    annotation(Dialog(group = "Training"));
  parameter Units.PerUnit pulse(min = 0) = 0.03 "Height of a training pulse (assumed)"
    annotation(Dialog(group = "Training"));
  parameter Integer pulse_interval(min = 2) = 12 "Samples from one training pulse to the next (assumed)"
    annotation(Dialog(group = "Training"));
  Interfaces.RealInput loading(unit = "1", start = 0) "Power through the transformer, over its rating"
    annotation(Placement(transformation(extent = {{-140, -20}, {-100, 20}})));
  Interfaces.RealOutput price(unit = "1", start = 0, fixed = true) "Control signal for all flexible demand of the substation"
    annotation(Placement(transformation(extent = {{100, 50}, {120, 70}})));
  Interfaces.RealOutput s_m(unit = "1", start = s_start, fixed = true) "Sensitivity: change of price per pu of loading"
    annotation(Placement(transformation(extent = {{100, -70}, {120, -50}})));
protected
  parameter Units.Time t_start(fixed = false) "Time of the first sample";
  Integer count(start = 0, fixed = true) "Samples of the training phase so far";
  Boolean training(start = false, fixed = true) "True in the training phase";
  Boolean pulsing(start = false, fixed = true) "True while a training pulse is sent";
  Boolean telling(start = false, fixed = true) "True if the latest change of price is large enough to judge";
  discrete Real measured(start = 0, fixed = true) "Loading at the latest sample";
  discrete Real change(start = 0, fixed = true) "Latest change of price";
  discrete Real response(start = 0, fixed = true) "Change of loading against the change of price before it";
  discrete Real forgotten(start = 0, fixed = true) "Sensitivity after one step of forgetting";
  discrete Real x(start = 0, fixed = true) "Integral part";
initial equation
  t_start = time;
equation
  when sample(t_start, T) then
    measured = loading;
    response = -sign(pre(change))*(measured - pre(measured));
    forgotten = min(pre(s_m)/forgetting, max(price_max/dP_min, s_start));
    s_m = if not pre(telling) then pre(s_m)
      elseif response < dP_min then forgotten
      else min(forgotten, abs(pre(change))/max(response, dP_min));

    x = Blocks.clamp(pre(x) + s_m*ki*max(measured - limit, -e_release), 0, price_max);

    training = tuning and pre(count)*T < T_training;
    count = if training then pre(count) + 1 else pre(count);
    pulsing = training and mod(count, pulse_interval) == 0 and x <= 0 and measured < limit - 2*dP_min;

    price = min(if pulsing then pulse else s_m*kp*max(measured - limit, 0) + x, price_max);
    change = price - pre(price);
    telling = tuning and abs(change) > 0
      and (pulsing or pre(pulsing) or abs(change) >= s_m*dP_min);
  end when;
  annotation(
    Documentation(info = "<html>
<p>At each sample, with the overload <code>e = loading - limit</code>:</p>
<pre>
x(k)     = x(k-1) + s_m ki max(e, -e_release), held within 0 and price_max
price(k) = s_m kp max(e, 0) + x(k), at most price_max
</pre>
<p>The two <code>max</code> are the input saturations: the proportional part sees only an overload, and the integral is let go slowly,
so that the heaters do not all return at once. Holding <code>x</code> within its limits is the anti-windup.</p>
<p><b>Tuning.</b> The sensitivity is the change of price that moves the loading by 1 pu. It is taken as positive for demand that
falls when the price rises. After each change of price that is large enough to judge:</p>
<pre>
s(k)   = -(price(k-1) - price(k-2))/(loading(k) - loading(k-1))
s_m(k) = min(s_m(k-1)/forgetting, s(k))
</pre>
<p>A change is large enough if it is an edge of a training pulse, or if by <code>s_m</code> it should move the loading by
<code>dP_min</code>. If the loading then moves less than that, or the wrong way, <code>s</code> is left out and <code>s_m</code> only grows.
Between such changes <code>s_m</code> rests, so months without an overload leave it as it was. It grows no further than
<code>price_max/dP_min</code>, or <code>s_start</code> if that is more.</p>
<p><b>Training.</b> For <code>T_training</code> from its start, the controller sends a pulse of one sample in every <code>pulse_interval</code>,
unless it is at work or the loading is within <code>2 dP_min</code> of the limit.</p>
<p>The source gives the structure, the sample period and the minimum rule. The guards, the pulses and all other values are assumed.</p>
<p>Source: Sossan and Marinelli, cited in <a href=\"modelica://GridLoop.Controllers.PeakShaving\">Controllers.PeakShaving</a>.</p>
</html>"));
end Substation;
