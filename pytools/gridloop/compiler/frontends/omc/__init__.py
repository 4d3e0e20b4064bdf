"""OpenModelica as a front end: omc flattens, and its Base Modelica is read."""
