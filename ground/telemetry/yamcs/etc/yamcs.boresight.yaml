# The clock follows the packets, since a run has an epoch and a pace of its own.
timeService:
  class: org.yamcs.time.SimulationTimeService

services:
  - class: org.yamcs.archive.XtceTmRecorder
    args:
      streams: [$names]
  - class: org.yamcs.archive.EventRecorder
  - class: org.yamcs.archive.ReplayServer
  - class: org.yamcs.parameter.SystemParametersService
  - class: org.yamcs.ProcessorCreatorService
    args: {name: realtime, type: realtime}
  - class: org.yamcs.parameterarchive.ParameterArchive
    args:
      realtimeFiller: {enabled: true}
      backFiller: {automaticBackfilling: false}

# A client of `boresight run --serve`. Yamcs's listening UDP link would open every interface.
dataLinks:
  - name: run
    class: org.yamcs.tctm.UdpTcTmDataLink
    host: $host
    port: $port
    tmStream: heard
    tcStream: hello
    updateSimulationTime: true
    packetPreprocessorClassName: org.yamcs.tctm.GenericPacketPreprocessor
    packetPreprocessorArgs:
      # Whole seconds and no count: streams.sql completes both.
      timestampOffset: 6
      timeEncoding: {type: FIXED, size: 4, multiplier: 1000, epoch: GPS}
      seqCountOffset: -1

mdb:
$systems

streamConfig:
  event: [events_realtime]
  param: [sys_param]
  cmdHist: [cmdhist_realtime]
  tc:
    - {name: hello}
  tm:
    - {name: heard}
    - {name: keyed}
$streams
  sqlFile: $sql  # last, since it needs the streams above
