<?xml version="1.0" encoding="UTF-8"?>
<!-- The controlling function of a group takes an emergency call, which its caller leaves. -->
<scenario name="refer-controller">
  <recv request="INVITE">
    <action>
      <ereg regexp="P-Asserted-Identity: .sip:unit1@" search_in="msg" check_it="true" assign_to="seen"/>
      <ereg regexp="Resource-Priority: mcpttp.15" search_in="msg" check_it="true" assign_to="seen"/>
      <ereg regexp="mcptt-request-uri.*sip:fire@iwf.example" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send retrans="500"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=[pid]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:session@[local_ip]:[local_port]>;isfocus
    Content-Type: application/sdp
    Content-Length: [len]

    v=0
    o=- 1 1 IN IP4 [local_ip]
    s=-
    c=IN IP4 [local_ip]
    t=0 0
    m=audio 30000 RTP/AVP 97
    i=speech
    a=rtpmap:97 AMR-WB/16000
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
