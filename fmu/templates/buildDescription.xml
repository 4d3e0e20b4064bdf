<?xml version="1.0" encoding="UTF-8"?>
<fmiBuildDescription fmiVersion="3.0">
  <BuildConfiguration modelIdentifier="${identifier}">
    <SourceFileSet language="C99">
      ${units}
    </SourceFileSet>
  </BuildConfiguration>
</fmiBuildDescription>
