<library path="src">
  <class name="Panel" type="landmark_cover.ros.panel.plugin.PanelPlugin" base_class_type="rqt_gui_py::Plugin">
    <description>Commands the landmark_cover planner, and shows its plan and robots.</description>
    <qtgui>
      <group>
        <label>Robot Tools</label>
      </group>
      <label>Landmark Cover</label>
      <statustip>Plan, deploy and stop a swarm.</statustip>
    </qtgui>
  </class>
</library>
