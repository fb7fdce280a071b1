<?xml version="1.0" encoding="UTF-8"?>
<!-- The other members: each takes one notification, or accepts one invitation. -->
<scenario name="members">
  <recv request="MESSAGE" optional="true" next="notified"/>
  <recv request="INVITE">
    <action>
      <ereg regexp="Resource-Priority: mcpttp.15" search_in="msg" check_it="true" assign_to="seen"/>
    </action>
  </recv>
  <send retrans="500"><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_Record-Route:]
    [last_From:]
    [last_To:];tag=[pid]-[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Contact: <sip:participating@[local_ip]:[local_port];transport=[transport]>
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
  <recv request="ACK" next="done"/>
  <label id="notified"/>
  <send><![CDATA[
    SIP/2.0 200 OK
    [last_Via:]
    [last_From:]
    [last_To:];tag=[pid]-[call_number]
    [last_Call-ID:]
    [last_CSeq:]
    Content-Length: 0
  ]]></send>
  <label id="done"/>
  <nop/>
  <Reference variables="seen"/>
</scenario>
