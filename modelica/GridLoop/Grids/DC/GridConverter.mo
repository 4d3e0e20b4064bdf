within GridLoop.Grids.DC;
model GridConverter "Voltage source converter that holds a DC bus from a stiff AC grid"
  extends Icons.Converter;
  parameter Units.Voltage V(min = 1) = 750 "Reference of the voltage, pole to pole"
    annotation(Dialog(group = "Rating"));
  parameter Units.Power_kW p_rated(min = 0) = 200 "Rating (assumed)" annotation(Dialog(group = "Rating"));
  parameter Units.Capacitance C(min = 1e-9) = 0.02 "Capacitance of the DC link (assumed)"
    annotation(Dialog(group = "Rating"));
  parameter Units.AngularFrequency omega(min = 0) = 150 "Natural frequency of the voltage loop (assumed)"
    annotation(Dialog(group = "Control"));
  parameter Units.PerUnit zeta(min = 0) = 1 "Damping of the voltage loop (assumed)"
    annotation(Dialog(group = "Control"));
  parameter Units.Time T_i(min = 1e-6) = 0.0005 "Lag of the current loop (assumed)"
    annotation(Dialog(group = "Control"));
  Terminal terminal "DC bus"
    annotation(Placement(transformation(extent = {{90, -10}, {110, 10}})));
  Units.Voltage v(start = V, fixed = true) "Voltage of the DC link";
  Units.Power_kW p "Power from the AC grid";
protected
  Units.Current i(start = 0, fixed = true) "Current of the bridge";
  Units.Current integral(start = 0, fixed = true) "Integral part of the controller";
  Units.Current wanted "Current before the limit";
  Units.Current i_ref "Current after the limit";
equation
  wanted = 2*zeta*omega*C*(V - v) + integral;
  i_ref = Blocks.clamp(wanted, -1000*p_rated/V, 1000*p_rated/V);
  der(integral) = omega^2*C*(V - v) + omega*(i_ref - wanted);
  T_i*der(i) = i_ref - i;
  C*der(v) = i + terminal.i;
  terminal.v = v;
  p = v*i/1000;
  annotation(
    Documentation(info = "<html>
<p>A PI controller of the DC voltage asks for current. The averaged bridge gives it after the lag of its current loop, up to its rating, into the DC link's capacitor:</p>
<pre>
i_ref = C (2 &zeta; &omega; e + &omega;&sup2; &int; e dt),  e = V - v,  within &plusmn; p_rated/V
T_i di/dt = i_ref - i
C dv/dt = i + terminal.i
</pre>
<p>The integral does not wind up against the limit. The bridge has no losses.</p>
</html>"));
end GridConverter;
