<?xml version="1.0"?>
<!-- Cooling is lost if the tank leaks, or if two of three pumps stop. Pumps A and B share a power supply. -->
<opsa-mef>
  <define-fault-tree name="Cooling">
    <define-gate name="NoCooling">
      <or><basic-event name="Tank"/><gate name="TooFewPumps"/></or>
    </define-gate>
    <define-gate name="TooFewPumps">
      <atleast min="2"><gate name="StopsA"/><gate name="StopsB"/><gate name="StopsC"/></atleast>
    </define-gate>
    <define-gate name="StopsA"><or><basic-event name="PumpA"/><basic-event name="Grid"/></or></define-gate>
    <define-gate name="StopsB"><or><basic-event name="PumpB"/><basic-event name="Grid"/></or></define-gate>
    <define-gate name="StopsC"><or><basic-event name="PumpC"/><basic-event name="Diesel"/></or></define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="Tank">
      <exponential><float value="1e-8"/><system-mission-time/></exponential>
    </define-basic-event>
    <define-basic-event name="PumpA"><float value="0.01"/></define-basic-event>
    <define-basic-event name="PumpB"><float value="0.02"/></define-basic-event>
    <define-basic-event name="PumpC"><float value="0.01"/></define-basic-event>
    <define-basic-event name="Grid"><float value="0.002"/></define-basic-event>
    <define-basic-event name="Diesel"><float value="0.05"/></define-basic-event>
  </model-data>
</opsa-mef>
