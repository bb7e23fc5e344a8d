<?xml version="1.0"?>
<!-- Generated from a geometry file by bci_wheelchair_simulation.descriptions. Do not edit. -->
<robot name="wheelchair_home">
  <material name="blue">
    <color rgba="0.15 0.35 0.65 1" />
  </material>
  <material name="black">
    <color rgba="0.1 0.1 0.1 1" />
  </material>
  <link name="base_link">
    <inertial>
      <origin xyz="0 0 0.4627638" rpy="0 0 0" />
      <mass value="135.775" />
      <inertia ixx="17.77879" iyy="22.32965" izz="10.83043" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0.17" rpy="0 0 0" />
      <geometry>
        <box size="1.1 0.65 0.17" />
      </geometry>
      <material name="blue" />
    </visual>
    <visual>
      <origin xyz="0 0 0.375" rpy="0 0 0" />
      <geometry>
        <box size="0.45 0.455 0.24" />
      </geometry>
      <material name="blue" />
    </visual>
    <visual>
      <origin xyz="-0.2 0 0.745" rpy="0 0 0" />
      <geometry>
        <box size="0.05 0.455 0.5" />
      </geometry>
      <material name="blue" />
    </visual>
    <collision>
      <origin xyz="0 0 0.17" rpy="0 0 0" />
      <geometry>
        <box size="1.1 0.65 0.17" />
      </geometry>
    </collision>
  </link>
  <link name="left_wheel">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="2.315197" />
      <inertia ixx="0.01722912" iyy="0.03345459" izz="0.01722912" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.570796 0 0" />
      <geometry>
        <cylinder radius="0.17" length="0.051" />
      </geometry>
      <material name="black" />
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="1.570796 0 0" />
      <geometry>
        <cylinder radius="0.17" length="0.0056" />
      </geometry>
    </collision>
    <contact>
      <lateral_friction value="1" />
    </contact>
  </link>
  <gazebo reference="left_wheel">
    <mu1>1</mu1>
    <mu2>1</mu2>
  </gazebo>
  <joint name="left_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="left_wheel" />
    <origin xyz="0 0.28 0.17" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <limit effort="33.9648" velocity="7.058824" />
  </joint>
  <link name="right_wheel">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="2.315197" />
      <inertia ixx="0.01722912" iyy="0.03345459" izz="0.01722912" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <origin xyz="0 0 0" rpy="1.570796 0 0" />
      <geometry>
        <cylinder radius="0.17" length="0.051" />
      </geometry>
      <material name="black" />
    </visual>
    <collision>
      <origin xyz="0 0 0" rpy="1.570796 0 0" />
      <geometry>
        <cylinder radius="0.17" length="0.0056" />
      </geometry>
    </collision>
    <contact>
      <lateral_friction value="1" />
    </contact>
  </link>
  <gazebo reference="right_wheel">
    <mu1>1</mu1>
    <mu2>1</mu2>
  </gazebo>
  <joint name="right_wheel_joint" type="continuous">
    <parent link="base_link" />
    <child link="right_wheel" />
    <origin xyz="0 -0.28 0.17" rpy="0 0 0" />
    <axis xyz="0 1 0" />
    <limit effort="33.9648" velocity="7.058824" />
  </joint>
  <link name="front_caster">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.0135775" />
      <inertia ixx="2.511294e-05" iyy="2.511294e-05" izz="2.511294e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <sphere radius="0.068" />
      </geometry>
      <material name="black" />
    </visual>
    <collision>
      <geometry>
        <sphere radius="0.068" />
      </geometry>
    </collision>
    <contact>
      <lateral_friction value="0.02" />
    </contact>
  </link>
  <gazebo reference="front_caster">
    <mu1>0.02</mu1>
    <mu2>0.02</mu2>
  </gazebo>
  <joint name="front_caster_joint" type="fixed">
    <parent link="base_link" />
    <child link="front_caster" />
    <origin xyz="0.482 0 0.06936" rpy="0 0 0" />
  </joint>
  <link name="rear_caster">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.0135775" />
      <inertia ixx="2.511294e-05" iyy="2.511294e-05" izz="2.511294e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
    <visual>
      <geometry>
        <sphere radius="0.068" />
      </geometry>
      <material name="black" />
    </visual>
    <collision>
      <geometry>
        <sphere radius="0.068" />
      </geometry>
    </collision>
    <contact>
      <lateral_friction value="0.02" />
    </contact>
  </link>
  <gazebo reference="rear_caster">
    <mu1>0.02</mu1>
    <mu2>0.02</mu2>
  </gazebo>
  <joint name="rear_caster_joint" type="fixed">
    <parent link="base_link" />
    <child link="rear_caster" />
    <origin xyz="-0.482 0 0.06936" rpy="0 0 0" />
  </joint>
  <link name="lidar_front">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.0135775" />
      <inertia ixx="2.511294e-05" iyy="2.511294e-05" izz="2.511294e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="lidar_front_joint" type="fixed">
    <parent link="base_link" />
    <child link="lidar_front" />
    <origin xyz="0.55 0.325 0.3" rpy="0 0 0.7853982" />
  </joint>
  <link name="lidar_rear">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.0135775" />
      <inertia ixx="2.511294e-05" iyy="2.511294e-05" izz="2.511294e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="lidar_rear_joint" type="fixed">
    <parent link="base_link" />
    <child link="lidar_rear" />
    <origin xyz="-0.55 -0.325 0.3" rpy="0 0 -2.356194" />
  </joint>
  <link name="camera_front">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.0135775" />
      <inertia ixx="2.511294e-05" iyy="2.511294e-05" izz="2.511294e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="camera_front_joint" type="fixed">
    <parent link="base_link" />
    <child link="camera_front" />
    <origin xyz="-0.1 0 1.62" rpy="0 0.8203047 0" />
  </joint>
  <link name="camera_rear">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.0135775" />
      <inertia ixx="2.511294e-05" iyy="2.511294e-05" izz="2.511294e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="camera_rear_joint" type="fixed">
    <parent link="base_link" />
    <child link="camera_rear" />
    <origin xyz="-0.2 0 1.62" rpy="0 1.012291 3.141593" />
  </joint>
  <link name="camera_front_optical">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.0135775" />
      <inertia ixx="2.511294e-05" iyy="2.511294e-05" izz="2.511294e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="camera_front_optical_joint" type="fixed">
    <parent link="camera_front" />
    <child link="camera_front_optical" />
    <origin xyz="0 0 0" rpy="-1.570796 0 -1.570796" />
  </joint>
  <link name="camera_rear_optical">
    <inertial>
      <origin xyz="0 0 0" rpy="0 0 0" />
      <mass value="0.0135775" />
      <inertia ixx="2.511294e-05" iyy="2.511294e-05" izz="2.511294e-05" ixy="0" ixz="0" iyz="0" />
    </inertial>
  </link>
  <joint name="camera_rear_optical_joint" type="fixed">
    <parent link="camera_rear" />
    <child link="camera_rear_optical" />
    <origin xyz="0 0 0" rpy="-1.570796 0 -1.570796" />
  </joint>
</robot>
