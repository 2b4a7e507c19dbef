<?xml version="1.0"?>
<!-- CHC-COMP's LIA-Lin and LIA: the verdict alone, on every task. -->
<benchmark tool="tooldefs.dlia2_chc" timelimit="30 min" memlimit="15 GB" cpuCores="2">
  <option>--no-model</option>
  <propertyfile>../../chc-comp-benchmarks/properties/check-sat.prp</propertyfile>

  <rundefinition name="check-sat">
    <tasks name="LIA-Lin">
      <includesfile>../../chc-comp-benchmarks/LIA-Lin.set</includesfile>
    </tasks>
    <tasks name="LIA">
      <includesfile>../../chc-comp-benchmarks/LIA.set</includesfile>
    </tasks>
  </rundefinition>
</benchmark>
