-- For wrk: sends the requests listed in a file in turn, and reports as one line of JSON.
local prepared, position = {}, 0

function init(arguments)
  for line in io.lines(arguments[1]) do
    local path, body = line:match("([^\t]*)\t?(.*)")
    if body == "" then body = nil else wrk.headers["Content-Type"] = "application/json" end
    prepared[#prepared + 1] = wrk.format(arguments[2], path, nil, body)
  end
end

function request()
  position = position % #prepared + 1
  return prepared[position]
end

function done(summary, latency)
  local failed = 0
  for _, count in pairs(summary.errors) do failed = failed + count end
  print(string.format('{"requests":%d,"microseconds":%d,"failed":%d,"p99":%d}',
    summary.requests, summary.duration, failed, latency:percentile(99)))
end
