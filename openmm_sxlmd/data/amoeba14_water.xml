<ForceField>
  <Info>
    <Reference>Laury, Wang, Pande, Head-Gordon and Ponder, J. Phys. Chem. B 119, 9423 (2015)</Reference>
  </Info>
  <!-- AMOEBA14 water, in kJ/mol, nm and degrees. The comments give the published values,
       in kcal/mol, angstroms and degrees, and multipoles in e and bohr. -->
  <AtomTypes>
    <Type name="9141" class="9141" element="O" mass="15.995"/>
    <Type name="9142" class="9142" element="H" mass="1.008"/>
  </AtomTypes>
  <Residues>
    <Residue name="HOH" rigidWater="false">
      <Atom name="O" type="9141"/>
      <Atom name="H1" type="9142"/>
      <Atom name="H2" type="9142"/>
      <Bond atomName1="O" atomName2="H1"/>
      <Bond atomName1="O" atomName2="H2"/>
    </Residue>
  </Residues>
  <!-- k 556.82, length 0.9565 -->
  <AmoebaBondForce bond-cubic="-25.5" bond-quartic="379.3125">
    <Bond class1="9141" class2="9142" length="0.09565" k="232973.488"/>
  </AmoebaBondForce>
  <!-- k 48.98 per square radian -->
  <AmoebaAngleForce angle-cubic="-0.014" angle-quartic="5.6e-5" angle-pentic="-7e-7" angle-sextic="2.2e-8">
    <Angle class1="9142" class2="9141" class3="9142" angle1="107.91" k="0.0624259545493"/>
  </AmoebaAngleForce>
  <!-- Water has no such term, but OpenMM builds the angles through this element. -->
  <AmoebaOutOfPlaneBendForce type="ALLINGER" opbend-cubic="-0.014" opbend-quartic="5.6e-5"
                             opbend-pentic="-7e-7" opbend-sextic="2.2e-8"/>
  <!-- k -8.62, length 1.5467 -->
  <AmoebaUreyBradleyForce cubic="0.0" quartic="0.0">
    <UreyBradley class1="9142" class2="9141" class3="9142" d="0.15467" k="-3606.608"/>
  </AmoebaUreyBradleyForce>
  <!-- O 3.5791, 0.1512; H 2.1176, 0.0105 -->
  <AmoebaVdwForce type="BUFFERED-14-7" radiusrule="CUBIC-MEAN" radiustype="R-MIN" radiussize="DIAMETER"
                  epsilonrule="HHG" vdw-13-scale="0.0" vdw-14-scale="1.0" vdw-15-scale="1.0">
    <Vdw class="9141" sigma="0.35791" epsilon="0.6326208" reduction="1.0"/>
    <Vdw class="9142" sigma="0.21176" epsilon="0.043932" reduction="0.8028"/>
  </AmoebaVdwForce>
  <AmoebaMultipoleForce direct11Scale="0.0" direct12Scale="1.0" direct13Scale="1.0" direct14Scale="1.0"
                        mpole12Scale="0.0" mpole13Scale="0.0" mpole14Scale="0.4" mpole15Scale="0.8"
                        mutual11Scale="1.0" mutual12Scale="1.0" mutual13Scale="1.0" mutual14Scale="1.0"
                        polar12Scale="0.0" polar13Scale="0.0" polar14Scale="1.0" polar15Scale="1.0"
                        polar14Intra="0.5">
    <!-- OpenMM's quadrupoles are a third of the published ones.
         O, bisector frame: dz 0.06251; Qxx 0.17576, Qyy -0.23160, Qzz 0.05584 -->
    <Multipole type="9141" kz="-9142" kx="-9142" c0="-0.42616"
               d1="0" d2="0" d3="0.0033078867309"
               q11="0.000164059374466" q22="-0.000216182015966" q33="5.21226415007e-05"
               q21="0" q31="0" q32="0"/>
    <!-- H, z to O and x to the other H: dx -0.10117, dz -0.27171;
         Qxx 0.12283, Qyy 0.08950, Qzz -0.21233, Qxz -0.06989 -->
    <Multipole type="9142" kz="9141" kx="9142" c0="0.21308"
               d1="-0.00535368581931" d2="0" d3="-0.0143782739346"
               q11="0.00011465300959" q22="8.35418412305e-05" q33="-0.000198194850821"
               q21="0" q31="-6.52373104313e-05" q32="0"/>
    <Polarize type="9141" polarizability="0.000920" thole="0.39" pgrp1="9142"/>
    <Polarize type="9142" polarizability="0.000539" thole="0.39" pgrp1="9141"/>
  </AmoebaMultipoleForce>
  <!-- The angle element leaves two empty forces, which every Context would spend seconds compiling. -->
  <Script>
import openmm
for index in reversed(range(sys.getNumForces())):
    term = sys.getForce(index)
    if isinstance(term, openmm.CustomCompoundBondForce) and term.getNumBonds() == 0:
        if term.getName() in ("AmoebaOutOfPlaneBendForce", "AmoebaInPlaneAngleForce"):
            sys.removeForce(index)
  </Script>
</ForceField>
