// Package fuzz holds native fuzz targets, and exports nothing.
//
//   - FuzzDescent checks the descent inequality and square summability.
//   - FuzzConvergence checks that the steps die down, and that x(t) converges.
//   - FuzzAdmissible checks Assumptions 4 and 5 against a naive reading of them.
//   - FuzzWitness alters true witnesses, and checks any that verify still accepts
//     against a separate implementation in high precision.
//   - FuzzSlowness does the same for witnesses of slow runs.
//   - FuzzForgery forges certificates, and attacks any that verify accepts.
//
// Every byte string decodes to a case, and none is skipped. Run one with
//
//	go test ./fuzz -run '^$' -fuzz '^FuzzDescent$' -fuzztime 10m
//
// With -scale 3, the first two make every stepsize 3 times its bound. A failure is
// shrunk, and saved in testdata/failures as a witness with its claim.
package fuzz
