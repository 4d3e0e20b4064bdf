within GridLoop.Plants.Sources;
block Supercapacitor "Capacitor bank, whose power falls with its voltage"
  extends Parts.Store(p_rated = 25, T_p = 0.01, efficiency = 0.98);
  parameter Units.Energy_MJ E(min = 1e-9) = 100 "Usable energy, between u_min and full voltage (assumed)"
    annotation(Dialog(group = "Charge"));
  parameter Units.PerUnit u_min(min = 0.01, max = 1) = 0.5 "Voltage when empty, over the full voltage (assumed)"
    annotation(Dialog(group = "Voltage"));
  parameter Units.PerUnit u_rated(min = 0.01, max = 1) = 0.7 "Voltage below which the current limits the power (assumed)"
    annotation(Dialog(group = "Voltage"));
  Units.PerUnit u "Voltage, over the full voltage";
equation
  usable = E;
  u = sqrt(u_min^2 + (1 - u_min^2)*max(soc, 0));
  p_limit = p_rated*min(u/u_rated, 1);
  annotation(
    Icon(graphics = {Text(extent = {{-90, -65}, {90, -95}}, textString = "capacitor")}),
    Documentation(info = "<html>
<p>A <a href=\"modelica://GridLoop.Plants.Sources.Parts.Store\">Store</a> whose energy goes with the square of its voltage:</p>
<pre>
u&sup2; = u_min&sup2; + (1 - u_min&sup2;) soc
p_limit = p_rated min(u/u_rated, 1)
</pre>
</html>"));
end Supercapacitor;
