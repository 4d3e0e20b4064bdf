package Harbour "The devices of a small port that sells frequency reserve"
  block Engine "Gas engine of 4 MW, with a fuel valve of limited speed and a turbocharger"
    parameter Real T_charge(unit = "s") = 1.5 "Time constant of the turbocharger";
    input Real p_set(unit = "MW", start = 2.5) "Set point";
    output Real p(unit = "MW") "Electric power";
    Real fuel(unit = "MW", start = 2.5, fixed = true) "Fuel, as the power that it gives in the end";
    Real boost(unit = "MW", start = 2.5, fixed = true) "Air, likewise";
  equation
    der(fuel) = min(max((p_set - fuel)/0.3, -0.4), 0.4);
    T_charge*der(boost) = fuel - boost;
    p = 0.6*fuel + 0.4*boost;
  end Engine;

  block Battery "Battery of 1 MW and 0.5 MWh"
    input Real p_set(unit = "MW", start = 0) "Set point";
    output Real p(unit = "MW", start = 0, fixed = true) "Electric power";
    output Real soc(start = 0.5, fixed = true) "State of charge";
  equation
    0.1*der(p) = min(max(p_set, -1), 1) - p;
    der(soc) = -p/(0.5*3600);
  end Battery;
end Harbour;
