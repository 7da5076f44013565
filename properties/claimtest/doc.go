// Package claimtest reports on a check of package properties from inside a rapid.Check.
//
//	func TestDescentInequality(t *testing.T) {
//		tally := claimtest.New(t, properties.Descent, properties.Subject{})
//		rapid.Check(t, func(t *rapid.T) {
//			tally.Check(t, generate.Cases(generate.Options{}).Draw(t, "case"))
//		})
//	}
//
// With -v, a test that passes prints its claim, its cases, the tightest margin, and why
// any cases were undecided. One that fails prints a shrunk case, and saves it in testdata/failures.
//
// Rapid first shrinks the case in its own way, for up to 30 seconds. The flag -rapid.shrinktime=0 spares that.
package claimtest
