-- Posts the JSON that follows `--`, and ends with a line of totals that a program can read.
function init(args)
  wrk.method = "POST"
  wrk.headers["Content-Type"] = "application/json"
  wrk.body = args[1]
end

function done(summary)
  local errors = summary.errors
  local failures = errors.connect + errors.read + errors.write + errors.status + errors.timeout
  io.write(string.format('{"requests":%d,"microseconds":%d,"bytes":%d,"failures":%d}\n',
    summary.requests, summary.duration, summary.bytes, failures))
end
