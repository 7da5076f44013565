package problemfile

import (
	"strings"
	"testing"
)

const pair = "Q: [[2, 1], [1, 2]]\ndelays: 4\n"

func TestKeys(t *testing.T) {
	const head = `{"objective":"quadratic","Q":[[2,1],[1,2]],"r":[0,0],`
	for input, want := range map[string]string{
		pair:                               head + `"delays":4}`,
		`{Q: [[2, 1], [1, 2]], delays: 4}`: head + `"delays":4}`,
		"---\nQ:\n- [2, 1]\n- - 1\n  - 2\ndelays: '4.0'\n---\n":      head + `"delays":4}`,
		"Q:\u00a0[[2, 1], [1, 2]]\ndelays: 010":                      head + `"delays":10}`,
		"Q: [[2, 1], [1, 2]]\ndelays: [[0, 1e6], [2, 0]]":            head + `"delays":[[0,1000000],[2,0]]}`,
		`{"Q":[[2,1],[1,2]],"delays":4,"lower":[-Infinity,1e-3]}`:    head + `"lower":["-inf",0.001],"upper":["inf","inf"],"delays":4}`,
		pair + "lower: -.inf\nupper: inf":                            head + `"delays":4}`,
		pair + "lower: &zero [0, 0]\nstart: *zero\nupper: [[1],[2]]": head + `"lower":[0,0],"upper":[1,2],"delays":4,"start":[0,0]}`,
		pair + "gaps: 3\nstart: 1":                                   head + `"delays":4,"gaps":[3,3],"start":[1,1]}`,
		pair + "blocks: 2\nsimplex: 1":                               head + `"blocks":[2],"sets":[{"simplex":1}],"delays":4}`,
		pair + "blocks: 1\nball: [1, 2]":                             head + `"sets":[{"ball":{"radius":1}},{"ball":{"radius":2}}],"delays":4}`,
		pair + "blocks: 1\nball: {radius: 1, center: [5, 6]}":        head + `"sets":[{"ball":{"radius":1,"center":[5]}},{"ball":{"radius":1,"center":[6]}}],"delays":4}`,
		pair + "sets: [{simplex: 0}, {}]":                            head + `"sets":[{"simplex":0},{}],"delays":4}`,
		pair + "sets: [{upper: 1}, {}]":                              head + `"lower":["-inf","-inf"],"upper":[1,"inf"],"delays":4}`,

		pair + "l1: 0.5\nown_delay: [0, 2]":             head + `"l1":[0.5,0.5],"delays":4,"own_delay":[0,2]}`,
		pair + "threads: 1":                             head + `"delays":4,"threads":1}`,
		pair + "threads: 2\ngaps: 0":                    head + `"delays":4,"threads":2,"gaps":[0,0]}`,
		pair + "agents: 1\nmean: false":                 head + `"blocks":[2],"delays":4}`,
		"Q: [[2, 1], [1, 2]]\ndelays: [[3, 1], [2, 0]]": head + `"delays":[[0,1],[2,0]],"own_delay":[3,0]}`,

		"Q: [[1]]\nown_delay: 3": `{"objective":"quadratic","Q":[[1]],"r":[0],"delays":0,"own_delay":[3]}`,
		"objective: cauchy\ndata: [[1, 7], [2, 8]]\nmean: true\ndelays: 1":             `{"objective":"cauchy","A":[[1],[2]],"b":[7,8],"ridge":0,"mean":true,"delays":1}`,
		"Q: {shape: [1, 1], rows: [0, 0], columns: [0, 0], values: [1, 2]}\ndelays: 0": `{"objective":"quadratic","Q":[[3]],"r":[0],"delays":0}`,
		"objective: logistic\nA: [[1], [2]]\nb: [4, 2]\nridge: 0.5\ndelays: 1":         `{"objective":"logistic","A":[[1],[2]],"b":[1,-1],"ridge":0.5,"delays":1}`,
		"objective: Least Squares\ndata: [[1, 7], [2, 8]]\ndelays: 1":                  `{"objective":"least-squares","A":[[1],[2]],"b":[7,8],"ridge":0,"delays":1}`,
		"objective: cauchy\ndata: [[1, 7], [2, 8]]\nlabel: 0\ndelays: 1":               `{"objective":"cauchy","A":[[7],[8]],"b":[1,2],"ridge":0,"delays":1}`,
	} {
		p, err := Parse("p.yaml", []byte(input))
		if err != nil {
			t.Errorf("%s\n%v", input, err)
		} else if got := marshal(t, p); got != want {
			t.Errorf("%s\n got %s\nwant %s", input, got, want)
		}
	}
}

func TestBadProblems(t *testing.T) {
	const data = "objective: logistic\ndelays: 1\n"
	for input, want := range map[string]string{
		"# nothing":                           "empty",
		"[1, 2]":                              "expected keys … a list",
		"delays: 1":                           `"Q" is missing`,
		"Q: [[1]]":                            "no delay bound … --delay",
		pair + "lowr: 0":                      `line 3: unknown key "lowr" … "lower"`,
		pair + "x0: 0":                        `line 3: unknown key "x0" … "start"`,
		"q: [[1]]":                            `line 1: unknown key "q" … "Q"`,
		pair + "delays: 5":                    `line 3: duplicate key "delays"`,
		pair + "r:":                           "line 3: r: … null",
		pair + "r: [1, true]":                 "line 3: r[1]: … true",
		pair + "r: [1, .nan]":                 "line 3: r: entry [1] is NaN",
		pair + "r: [1, .inf]":                 "line 3: r: entry [1] is +Inf",
		pair + "r: [1e999, 0]":                "line 3 … too large for float64",
		pair + "r: [0x10, 1_0]":               `"0x10" is not a number`,
		pair + "r: [1]":                       "line 3: r: it has 1 entries, but there are 2 variables",
		pair + "r: [[1, 2], [3, 4]]":          "line 3: r: it is a 2×2 matrix",
		pair + "r: r.csv":                     "line 3: r: … cannot name a file",
		pair + "lower: 1,5":                   `line 3: lower: "1,5" is not a number`,
		pair + "lower: 2\nupper: 1":           "line 3: agent 0: the box is empty",
		pair + "lower: 0\nstart: [1, -1]":     "line 4: the start is infeasible",
		pair + "gaps: [0, 1.5]":               "line 3: gaps[1] is 1.5 … whole number",
		pair + "blocks: [1, 2]":               "line 3: blocks: they hold 3 variables",
		pair + "blocks: 0":                    "line 3: blocks is 0",
		pair + "simplex: 1":                   `line 3: simplex: … "blocks"`,
		pair + "blocks: 2\nball: -1":          "line 4: agent 0: the ball is empty",
		pair + "blocks: 2\nball: {centre: 0}": `line 4: unknown key "centre" … "center"`,
		pair + "lower: 0\nball: 1":            `line 4: ball: it cannot be combined with "lower"`,
		pair + "sets: [{}]":                   "line 3: sets: … each of the 2 agents",
		pair + "sets:\n- {}\n- simplex: -1":   "line 5: agent 1: the simplex is empty",
		pair + "l1: -1":                       "line 3: l1[0] is -1",
		pair + "agents: 1\nball: 1\nl1: 1":    "line 5: l1 works with boxes",
		pair + "threads: 0":                   "line 3: threads is 0",
		pair + "threads: [1, 1]":              "line 3: threads: … one number",
		pair + "agents: 3":                    "line 3: agents is 3 … from 1 to 2",
		pair + "agents: 1\nblocks: 2":         `line 4: blocks: it cannot be combined with "agents"`,
		pair + "own-delay: 1":                 `unknown key "own-delay" … "own_delay"`,
		pair + "mean: true":                   "line 3: mean: a quadratic has no samples",
		data + "data: [[1, 1]]\nmean: 2":      "line 4: mean: expected true or false",
		"Q: [[2, 1], [1, 2]]\nown_delay: 1":   "no delay bound",
		pair + "ridge: 1":                     "line 3: ridge: a quadratic has only Q and r",
		pair + "objective: logistic":          "line 1: Q: it belongs to a quadratic",
		pair + "objective: logisitc":          `line 3: unknown objective … is "logistic"`,
		pair + "---\n" + pair:                 "line 4: a second YAML document",
		pair + "r: [1, 2":                     "not valid YAML",
		"Q: [[1]]\ndelays: -1":                "line 2: delays is -1 … negative",
		"Q: [[1]]\ndelays: 0.5":               "line 2: delays is 0.5 … whole number",
		"Q: [[1]]\ndelays: [1, 2]":            "line 2: delays is 2×1, but there are 1 agents",
		"Q: []":                               "line 1 … not empty",
		"Q: [[1, 2]]":                         "line 1 … 1×2 … square",
		"Q:\n- [1, 2]\n- [2]":                 "line 3: row Q[1] has 1 entries",
		"Q:\n- [1, 2]\n- [2, NaN]":            "line 3: Q[1][1] is NaN",
		"Q: [[1, 2], [3, 4]]":                 "line 1 … not symmetric … (Q + Q')/2",
		"Q: [[1, 2], [0, 4]]":                 "line 1 … not symmetric … one triangle",
		"Q: {shape: [1, 1], rows: [1], columns: [0], values: [1]}": "row 1, column 0 is no place in a 1×1 matrix",
		"Q: {shape: [1, 1], rows: [], columns: [0], values: [1]}":  "0 rows and 1 columns for 1 values",
		data + "A: [[1]]":                         `line 1 … both "A" and "b"`,
		data + "A: [[1]]\nb: [1, 1]":              "line 4: b: it has 2 entries, but A has 1 rows",
		data + "A: [[1], [1], [1]]\nb: [1, 2, 3]": "line 4: logistic loss needs two classes",
		data + "A: [[1]]\nb: [2]":                 "every label is 2",
		data + "A: [[1]]\nb: [1]\nridge: -1":      "line 5: ridge: … not negative",
		data + "A: [[1]]\nb: [1]\nlabel: y":       "line 5: a label column is named",
	} {
		_, err := Parse("p.yaml", []byte(input))
		wantError(t, err, "p.yaml:  … "+want)
	}
}

func TestBadJSON(t *testing.T) {
	for input, want := range map[string]string{
		"{\n\"Q\": [[1]],\n\"Q\": [[2]]}":     `line 3: duplicate key "Q"`,
		"{\n\"Q\": [[1]],\n\"gap\": 1}":       `line 3: unknown key "gap" … "gaps"`,
		"{\"Q\": [[1,\nnull]]}":               "line 2: Q[0][1] … null",
		"{\"Q\": [[NaN]]}":                    "Q[0][0] is NaN",
		"{\"Q\": [[1]],\n}":                   "line 2: not valid JSON … remove the comma",
		"{\n// note\n}":                       "line 2 … no comments",
		"// note\n{\n\"Q\": 1}":               "line 1 … no comments",
		"// note\n{\"Q\":[[1]]}":              "line 1 … no comments",
		"{'Q': 1}":                            "double quotes",
		`{"Q": "c:\data"}`:                    "write a path with /",
		`{"Q": [[1 2]]}`:                      "expected a comma or ]",
		`{"Q": [[1]]`:                         "the file ends",
		`{"Q`:                                 "closing quote",
		`{"Q": [[1]], "delays": 1} {"r": 1}`:  "expected the end of the file",
		"{\"Q\":" + strings.Repeat("[", 1000): "nested deeper",
	} {
		_, err := Parse("p.json", []byte(input))
		wantError(t, err, "p.json:  … "+want)
	}
}
