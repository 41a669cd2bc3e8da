<?xml version="1.0"?>
<!-- The rupture of a pressure tank after its pump has started. The tree and its probabilities are
     the worked example of the Fault Tree Handbook (NUREG-0492, 1981), chapter VIII. -->
<opsa-mef>
  <define-fault-tree name="PressureTank">
    <define-gate name="Rupture">
      <or><event name="Tank"/><event name="PumpRunsOn"/></or>
    </define-gate>
    <define-gate name="PumpRunsOn">
      <or><event name="PumpRelay"/><event name="CoilStaysPowered"/></or>
    </define-gate>
    <define-gate name="CoilStaysPowered">
      <and><event name="PressureSwitch"/><event name="SwitchStaysPowered"/></and>
    </define-gate>
    <define-gate name="SwitchStaysPowered">
      <or><event name="StartButton"/><event name="HoldingRelay"/><event name="Timer"/></or>
    </define-gate>
  </define-fault-tree>
  <model-data>
    <define-basic-event name="Tank"><float value="5e-6"/></define-basic-event>
    <define-basic-event name="PumpRelay"><float value="3e-5"/></define-basic-event>
    <define-basic-event name="PressureSwitch"><float value="1e-4"/></define-basic-event>
    <define-basic-event name="StartButton"><float value="3e-5"/></define-basic-event>
    <define-basic-event name="HoldingRelay"><float value="3e-5"/></define-basic-event>
    <define-basic-event name="Timer"><float value="1e-4"/></define-basic-event>
  </model-data>
</opsa-mef>
