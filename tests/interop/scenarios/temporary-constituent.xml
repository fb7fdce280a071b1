<?xml version="1.0" encoding="UTF-8"?>
<!-- The non-controlling function of fire accepts, reports who is speaking there, and leaves. -->
<scenario name="temporary-constituent">
  <recv request="INVITE" rrs="true">
    <action>
      <ereg regexp="Recv-Info: g.3gpp.mcptt-floor-request" search_in="msg" check_it="true" assign_to="seen"/>
      <ereg regexp="sip:fire@iwf.example" search_in="msg" check_it="true" assign_to="seen"/>
      <ereg regexp=".*" search_in="hdr" header="From:" assign_to="focus"/>
    </action>
  </recv>
  <send retrans="500"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=fire
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:controlling@[local_ip]:[local_port]>;+g.3gpp.mcptt
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/sdp

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio [speech] RTP/AVP 97
    i=speech
    a=rtpmap:97 AMR-WB/16000
    m=application [partner_floor] udp MCPTT
    a=fmtp:MCPTT mc_priority=5

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <mcptt-called-party-id><mcpttURI>sip:fire@iwf.example</mcpttURI></mcptt-called-party-id>
    <floor-state>floor-taken</floor-state>
    </mcptt-Params></mcpttinfo>
    --part--
  ]]></send>
  <recv request="ACK"/>
  <send retrans="500"><![CDATA[
    INFO [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:controlling@iwf.example>;tag=fire
    To:[$focus]
    [last_Call-ID:]
    CSeq: 1 INFO
    Max-Forwards: 70
    Info-Package: g.3gpp.mcptt-floor-request
    Content-Type: multipart/mixed;boundary=part
    Content-Length: [len]

    --part
    Content-Type: application/vnd.3gpp.mcptt-info+xml

    <mcpttinfo xmlns="urn:3gpp:ns:mcpttInfo:1.0"><mcptt-Params>
    <mcptt-request-uri><mcpttURI>sip:joint@mcptt.example</mcpttURI></mcptt-request-uri>
    <mcptt-calling-group-id><mcpttURI>sip:fire@iwf.example</mcpttURI></mcptt-calling-group-id>
    </mcptt-Params></mcpttinfo>
    --part
    Content-Type: application/vnd.3gpp.mcptt-floor-request+xml
    Content-Disposition: Info-Package

    <mcptt-floor-request xmlns="urn:3gpp:ns:mcpttFloorRequest:1.0">
    <floor-type>general</floor-type><ssrc>4711</ssrc><floor-priority>5</floor-priority>
    <user-id>sip:chief@iwf.example</user-id>
    <track-info><queueing-capability>0</queueing-capability><participant-type>unknown</participant-type>
    <floor-participant-reference>7</floor-participant-reference></track-info>
    <floor-indicator>32768</floor-indicator>
    </mcptt-floor-request>
    --part--
  ]]></send>
  <recv response="200"/>
  <send retrans="500"><![CDATA[
    BYE [next_url] SIP/2.0
    Via: SIP/2.0/[transport] [local_ip]:[local_port];branch=[branch]
    From: <sip:controlling@iwf.example>;tag=fire
    To:[$focus]
    [last_Call-ID:]
    CSeq: 2 BYE
    Max-Forwards: 70
    Content-Length: 0
  ]]></send>
  <recv response="200"/>
  <Reference variables="seen"/>
</scenario>
