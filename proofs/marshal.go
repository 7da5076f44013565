package proofs

import (
	"bytes"
	"encoding/json"
	"fmt"
	"strconv"

	"example.com/stalemate/reference"
	"example.com/stalemate/reference/problemfile"
)

// witnessFormat is the version of the witness file that is written, and the newest that is read.
const witnessFormat = 1

// Marshal returns the witness as one self-contained JSON file, which
// [ParseWitness] reads back bit for bit. It does not verify the claim.
func (w *Witness) Marshal() ([]byte, error) {
	if err := w.checkParts(); err != nil {
		return nil, err
	}
	if err := w.checkShapes(); err != nil {
		return nil, err
	}
	problem, err := problemfile.Marshal(w.Problem)
	if err != nil {
		return nil, err
	}
	stepsizes, err := json.Marshal(w.Stepsizes)
	if err != nil {
		return nil, fmt.Errorf("stepsizes: %w", err)
	}
	start, err := json.Marshal(w.Start)
	if err != nil {
		return nil, fmt.Errorf("start: %w", err)
	}
	proof, err := json.Marshal(w.Proof)
	if err != nil {
		return nil, fmt.Errorf("proof: %w", err)
	}
	out := fmt.Appendf(nil, "{\n  \"format\": %d,\n  \"claim\": %q,\n  \"problem\": %s,\n  \"stepsizes\": %s,\n  \"start\": %s,\n",
		witnessFormat, w.Claim, bytes.ReplaceAll(bytes.TrimSpace(problem), []byte("\n"), []byte("\n  ")), stepsizes, start)
	out = appendSchedule(append(out, `  "schedule": `...), w.Schedule)
	return fmt.Appendf(out, ",\n  \"proof\": %s\n}\n", proof), nil
}

func appendSchedule(out []byte, schedule *reference.Recorded) []byte {
	out = append(out, "{\n"...)
	if schedule.Order != reference.AnyOrder {
		out = fmt.Appendf(out, "    \"order\": %q,\n", schedule.Order)
	}
	out = append(out, `    "links": [`...)
	for k, link := range schedule.Links {
		if k > 0 {
			out = append(out, ',')
		}
		out = appendInts(out, link[:])
	}
	out = appendRows(append(out, ']'), "ages", schedule.Ages)
	if len(schedule.Idle) > 0 {
		out = appendRows(out, "idle", schedule.Idle)
	}
	return append(out, "\n  }"...)
}

func appendRows(out []byte, key string, rows [][]int) []byte {
	out = fmt.Appendf(out, ",\n    %q: [", key)
	for t, row := range rows {
		if t > 0 {
			out = append(out, ',')
		}
		out = appendInts(append(out, "\n      "...), row)
	}
	return append(out, "\n    ]"...)
}

func appendInts(out []byte, values []int) []byte {
	out = append(out, '[')
	for k, value := range values {
		if k > 0 {
			out = append(out, ',')
		}
		out = strconv.AppendInt(out, int64(value), 10)
	}
	return append(out, ']')
}
