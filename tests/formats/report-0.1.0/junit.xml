<?xml version='1.0' encoding='utf-8'?>
<testsuites name="flowverify" tests="6" failures="0" errors="0" skipped="0">
  <testsuite name="check" tests="6" failures="0" errors="0" skipped="0">
    <testcase classname="check" name="check.order" time="4.55" />
    <testcase classname="check" name="check.exactness" time="0.56" />
    <testcase classname="check" name="check.symmetry" time="0.02" />
    <testcase classname="check" name="check.coercivity" time="0.03" />
    <testcase classname="check" name="check.errors.diffusion" time="0.18" />
    <testcase classname="check" name="check.errors.convection" time="0.14" />
  </testsuite>
</testsuites>
