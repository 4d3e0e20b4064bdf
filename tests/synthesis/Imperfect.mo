package Imperfect "Devices that are not linear about a state of rest"
  block Governed "A droop of 4 MW/Hz on a lag of 2 s, behind a dead band and below a ceiling"
    parameter Real band = 0.04;
    parameter Real ceiling = 100;
    parameter Real rated = 60;
    input Real f(unit = "Hz", start = 60);
    output Real p(unit = "MW", start = 3, fixed = true);
  equation
    2*der(p) = min(3 - 4*(f - rated - min(max(f - rated, -band), band)), ceiling) - p;
  end Governed;

  block Store "It ignores small set points, its voltage follows its charge, and it stops when it is empty"
    parameter Real band = 0;
    input Real p_set(unit = "MW", start = 0);
    output Real p(unit = "MW");
    Real charge(start = 0.6, fixed = true);
    Real current(start = 0, fixed = true);
  equation
    0.1*der(current) = min(p_set - min(max(p_set, -band), band), 100*charge)/(1 + charge) - current;
    p = (1 + charge)*current;
    der(charge) = -p/50000;
  end Store;
end Imperfect;
