within GridLoop.Plants.Sources;
block Battery "Battery with a rating, a state of charge and an efficiency"
  extends Parts.Store(p_rated = 50, T_p = 0.2);
  parameter Units.Energy_MWh E(min = 1e-9) = 25 "Usable energy (assumed)" annotation(Dialog(group = "Charge"));
equation
  usable = 3600*E;
  p_limit = p_rated;
  annotation(Documentation(info = "<html>
<p>A <a href=\"modelica://GridLoop.Plants.Sources.Parts.Store\">Store</a> that has its rating at any state of charge, until it is nearly empty or full.</p>
</html>"));
end Battery;
