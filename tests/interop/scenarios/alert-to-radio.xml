<?xml version="1.0" encoding="UTF-8"?>
<!-- The MCPTT system tells a radio of an alert in one of its own groups. -->
<scenario name="alert-to-radio">
  <send retrans="500"><![CDATA[
    MESSAGE [psi] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <[asserted]>;tag=[pid]
    To: <[psi]>
    Call-ID: [call_id]
    CSeq: 1 MESSAGE
    Max-Forwards: 70
    Accept-Contact: *;+g.3gpp.mcptt;require;explicit
    Accept-Contact: *;+g.3gpp.icsi-ref="urn%3Aurn-7%3A3gpp-service.ims.icsi.mcptt";require;explicit
    P-Asserted-Identity: <[asserted]>
    P-Asserted-Service: urn:urn-7:3gpp-service.ims.icsi.mcptt
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>[params]
    <alert-ind><mcpttBoolean>true</mcpttBoolean></alert-ind>
    </mcptt-Params></mcpttinfo>
    --part
    Content-Type: application/vnd.3gpp.mcptt-location-info+xml

    <location-info xmlns="urn:3gpp:ns:mcpttLocationInfo:1.0"><Report ReportType="Emergency">
    <CurrentLocation><CurrentCoordinate>
    <longitude><threebytes>12582912</threebytes></longitude>
    <latitude><threebytes>4194304</threebytes></latitude>
    </CurrentCoordinate></CurrentLocation></Report></location-info>
    --part--
  ]]></send>
  <recv response="200"/>
</scenario>
