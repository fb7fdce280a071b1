<?xml version="1.0" encoding="UTF-8"?>
<!-- The MCPTT system answers a radio's call, with the payload type of the offer, and waits for its end. -->
<scenario name="call-from-radio">
  <recv request="INVITE">
    <action>
      <ereg regexp="a=rtpmap:([0-9]+) AMR-WB" search_in="msg" check_it="true" assign_to="seen,type"/>
    </action>
  </recv>
  <send retrans="500"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=[pid]-[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:session@[local_ip]:[local_port]>;+g.3gpp.mcptt
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio 30000 RTP/AVP [$type]
    i=speech
    a=rtpmap:[$type] AMR-WB/16000
    m=application 30002 udp MCPTT
    a=fmtp:MCPTT mc_priority=5
  ]]></send>
  <recv request="ACK"/>
  <recv request="BYE"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
  <Reference variables="seen"/>
</scenario>
