package proofs_test

import (
	"context"
	"fmt"

	"example.com/stalemate/proofs"
)

func ExampleVerifyFile() {
	const problem = `"format": 1, "problem": {"Q": [[1]], "delays": 0}`
	var conclusions []proofs.Conclusion
	for _, file := range []string{
		`{"kind": "local-rule", ` + problem + `, "stepsizes": [1.9]}`,
		`{"claim": "divergence", ` + problem + `, "stepsizes": [3], "start": [1], "schedule": {"links": [], "ages": [[]]}}`,
		`{"kind": "local-rule", ` + problem + `, "stepsizes": [2]}`,
		`{"kind": "local-rule"}`,
	} {
		checked := proofs.VerifyFile(context.Background(), "result.json", []byte(file))
		fmt.Println(checked.Outcome)
		if checked.Outcome == proofs.Valid {
			conclusions = append(conclusions, checked.Conclusion)
		}
	}
	fmt.Println("contradiction:", proofs.Consistent(context.Background(), conclusions...))
	// Output:
	// valid
	// valid
	// rejected
	// unreadable
	// contradiction: <nil>
}
