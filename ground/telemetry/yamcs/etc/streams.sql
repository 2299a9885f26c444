-- A run sends telemetry to whoever keeps sending to it. System parameters come once a second.
insert into hello
select gentime, 'boresight' as origin, seqNum, 'hello' as cmdName, unhex('0A') as binary
from sys_param

-- The archive keeps one packet for each time and number, and the satellites count in step.
-- So the number is made of the satellite (8 bits), the APID (8) and the sequence count (14).
insert into keyed
select
    gentime + extract_ushort(packet, 10) as gentime,
    ((extract_ushort(packet, 12) >> 8) << 22)
        + ((extract_ushort(packet, 0) & 255) << 14)
        + (extract_ushort(packet, 2) & 16383) as seqNum,
    rectime, status, packet, ertime, link
from heard

$routes
